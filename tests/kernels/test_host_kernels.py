"""The kernels that only the CPU has, against NumPy."""

import numpy as np
import pytest
import reference
from backend_contract import (
    FREE,
    HEIGHT,
    NO_PALETTE,
    WIDTH,
    make_case,
    polish_steps,
    smooth_case,
    swarm_settings,
    whole_picture_jobs,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import awkward_shapes, random_shapes, scaled, shape

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import JOB, ShapeRules, measure
from psolisa.backends.target import Target
from psolisa.defaults import KINDS
from psolisa.native import kernels
from psolisa.scene.kernel_rows import COLUMNS, LAYOUTS, by_role, kinds_of

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
numbers = st.lists(st.integers(-320, 480).map(lambda n: n / 8), min_size=8, max_size=8)
EVERY_KIND = pytest.mark.parametrize("kind", KINDS)


def host(case, threads=2, **options):
    backend = CpuBackend(Target(case.pixels, case.weights), threads, **options)
    backend.load(case.shapes, case.background)
    return backend


def any_shape(kind, numbers):
    sizes = {"u": abs(numbers[2]) / 2, "v": abs(numbers[3]) / 2, "w": abs(numbers[6]) / 4, ".": 0}
    sizes["v"] = sizes["u"] if kind == "circle" else sizes["v"]
    geometry = [sizes.get(role, x) for role, x in zip(LAYOUTS[kind], numbers, strict=True)]
    return shape(kind, geometry, [1] * 4)[None]


def alpha(shapes, size=20):
    image = np.zeros((size, size, 4), np.uint8)
    kernels().draw(shapes, np.zeros(4, np.float32), 0, image)
    return image[..., 3] / 255


@pytest.mark.parametrize("transparent", [False, True])
@EVERY_KIND
def test_the_gradient_matches_finite_differences(kind, transparent):
    case = smooth_case(transparent, [kind])
    expected = case.derivatives()
    assert np.abs(expected).max(axis=0)[[0, 1, 2, 3, 8, 9, 10, 11]].min() > 0.03
    np.testing.assert_allclose(host(case).derivatives()[:-1], expected, rtol=1e-3, atol=1e-3)


def test_awkward_shapes_have_a_finite_gradient_and_hidden_ones_have_none():
    case = make_case()
    derivatives = host(case).derivatives()[:-1]
    hidden = [not reference.coverage(each, WIDTH, HEIGHT).any() for each in case.shapes]
    assert np.isfinite(derivatives).all()
    assert sum(hidden) >= 9
    assert not derivatives[hidden].any()
    np.testing.assert_allclose(
        derivatives[:, 8:], case.derivatives(range(8, 12)), rtol=1e-3, atol=1e-3
    )


def test_the_backgrounds_gradient_matches_finite_differences():
    case = smooth_case(False)

    def error(change):
        return case._replace(background=case.background + change).error(case.shapes)

    expected = [(error(change) - error(-change)) / 2e-3 for change in 1e-3 * np.eye(4)[:3]]
    np.testing.assert_allclose(host(case).derivatives()[-1, 8:11], expected, rtol=1e-3)


@pytest.mark.parametrize("step", [2, 5, 23])
def test_interleaved_rows_add_up_to_the_whole_gradient(step):
    backend = host(smooth_case(False))
    parts = sum(backend.derivatives(first, step) for first in range(step))
    np.testing.assert_allclose(parts, backend.derivatives(), rtol=1e-3, atol=1e-3)


def test_no_answer_depends_on_threads_or_on_the_instruction_set():
    case = make_case(extra=40)
    jobs = whole_picture_jobs(case, [(depth, depth % 2) for depth in range(40)])

    def answers(backend):
        found = backend.propose(jobs, FREE, swarm_settings())
        edits = jobs["start"].copy()
        edits["shape"] = found["shape"]
        rest = backend.gains(edits), backend.errors(1), backend.derivatives(), backend.worth()
        backend.begin_polish(np.full(len(case.shapes), 0.3, np.float32), FREE)
        backend.polish(polish_steps(3, drop=2))
        return [array.tobytes() for array in (found, *rest, *backend.polished())]

    assert answers(host(case, 1)) == answers(host(case, 5)) == answers(host(case, 2, portable=True))


def test_a_penalty_charges_for_cover_but_not_in_the_plain_error():
    case, penalty = make_case(), np.array([0, 0, 0, 0.2], np.float32)
    backend = CpuBackend(Target(case.pixels, penalty=0.2), 1)
    backend.load(case.shapes, case.background + penalty)
    cover = reference.render(case.shapes, np.zeros(4), WIDTH, HEIGHT)[..., 3]
    plain = case._replace(weights=1).error(case.shapes)
    assert backend.errors(0, weighted=False).sum() == pytest.approx(plain, rel=1e-5)
    assert backend.errors(0).sum() == pytest.approx(plain + ((0.2 * cover) ** 2).sum(), rel=1e-5)


def test_coarse_levels_hold_weighted_means():
    case = make_case()._replace(shapes=np.empty((0, COLUMNS), np.float32))
    case = case._replace(pixels=case.pixels[1:], weights=case.weights[1:])  # both sides are odd
    weights = np.pad(case.weights, [(0, 1), (0, 1)]).reshape(9, 2, 11, 2)
    pixels = np.pad(case.pixels, [(0, 1), (0, 1), (0, 0)]).reshape(9, 2, 11, 2, 4)
    totals = weights.sum(axis=(1, 3))
    means = (pixels * weights[..., None]).sum(axis=(1, 3)) / totals[..., None]
    expected = reference.error([], case.background, means, totals)
    assert host(case).errors(1).sum() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("transparent", [False, True])
def test_drawing_matches_a_full_render(transparent):
    case = make_case(transparent=transparent)
    image = np.zeros((HEIGHT - 3, WIDTH, 4), np.uint8)
    kernels().draw(case.shapes, case.background, 3, image)
    expected = reference.render(case.shapes, case.background, WIDTH, HEIGHT)[3:]
    expected[..., :3] /= expected[..., 3:]
    np.testing.assert_allclose(image, 255 * expected, atol=0.51)


@EVERY_KIND
@quick
@given(numbers)
def test_any_shape_is_drawn_with_its_coverage(kind, numbers):
    shapes = any_shape(kind, numbers)
    if kind == "quad":  # only convex ones are allowed
        kernels().confine_shapes(shapes, FREE.record, FREE.palette)
    np.testing.assert_allclose(alpha(shapes), reference.coverage(shapes[0], 20, 20), atol=1 / 255)


@EVERY_KIND
def test_measures_match_the_outline(kind):
    shapes = random_shapes(np.random.default_rng(0), 5, 60, 60, [kind])
    shapes[:, :8] += 30 * (by_role({"xy": 2}) - 1)[kinds_of(shapes)]
    for each, found in zip(shapes, measure(shapes), strict=True):
        np.testing.assert_allclose([*found["low"], *found["high"]], reference.box(each), atol=0.02)
        assert found["extent"] == pytest.approx(reference.extent(each), rel=0.005)
        assert found["area"] == pytest.approx(reference.coverage(each, 120, 120).sum(), rel=0.15)
        if kind in ("triangle", "quad"):
            angle = np.degrees(np.arccos(found["sharpest"]))
            assert angle == pytest.approx(reference.smallest_angles([each])[0], abs=0.01)


@EVERY_KIND
def test_a_stretched_shape_keeps_its_area_and_its_place(kind):
    shapes = random_shapes(np.random.default_rng(1), 5, 60, 60, [kind])
    before, after = measure(shapes), measure(scaled(shapes, 2.02, 1.98))
    np.testing.assert_allclose(after["area"], 4 * before["area"], rtol=0.02)
    for corner in ("low", "high"):
        np.testing.assert_allclose(after[corner], before[corner] * [2.02, 1.98], atol=0.8)


@pytest.mark.parametrize("kind", ["triangle", "quad"])
@quick
@given(numbers, st.floats(0, 56))
def test_confining_widens_a_polygon_in_place(kind, numbers, angle):
    before = any_shape(kind, numbers)
    before[0, 8:11] = -1, 0.5, 2
    after, shape_rules = (
        before.copy(),
        ShapeRules(0.01, 0.25, 2, np.sin(np.radians(angle)), NO_PALETTE),
    )
    kernels().confine_shapes(after, shape_rules.record, shape_rules.palette)
    old, new = reference.corners(before[0]), reference.corners(after[0])
    sides = new - np.roll(new, 1)
    turns = (sides * np.roll(sides, 1).conj()).imag
    assert abs(np.sign(turns).sum()) == len(turns)
    assert abs((new.conj() * sides).imag.sum()) / reference.extent(after[0]) > 1.999
    assert reference.smallest_angles(after)[0] > angle - 0.01
    assert abs(new.mean() - old.mean()) < 1e-3
    assert after[0, 8:12].tolist() == [0, 0.5, 1, 0.25]


def test_shapes_chosen_apart_share_no_pixel():
    random = np.random.default_rng(0)
    new = random_shapes(random, 200, 14, 14)
    for role in "xy":
        new[:, :8] += random.uniform(0, 70, (200, 1)) * (by_role({role: 2}) - 1)[kinds_of(new)]
    new = np.concatenate([new, awkward_shapes(80, 80)])
    marks = np.empty(len(new), np.int8)
    kernels().choose_disjoint(np.zeros_like(new), new, len(new), len(new), 80, 80, marks)
    assert (marks == 1).sum() > 15
    assert sum(reference.coverage(each, 80, 80) > 1e-9 for each in new[marks == 1]).max() == 1


@pytest.mark.parametrize(
    "wrong",
    [{"corner": (16, 0)}, {"size": (12, 8)}, {"size": (8, 99)}, {"start": (99, 0, [0] * COLUMNS)}],
)
def test_a_job_off_the_picture_or_the_stack_is_refused(wrong):
    job = np.zeros(1, JOB)
    job["size"] = 16, 8
    for field, value in wrong.items():
        job[field] = value
    with pytest.raises(ValueError, match=r"off the picture|no such depth"):
        host(make_case()).propose(job, FREE, swarm_settings())
