"""The kernels that only the CPU has, against NumPy."""

import numpy as np
import pytest
import reference
from backend_contract import FREE, HEIGHT, NO_PALETTE, WIDTH, make_case, tactics, whole_picture_jobs
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import awkward_triangles, random_triangles

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import JOB, Style
from psolisa.backends.target import Target
from psolisa.native import kernels

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)
corners = st.lists(st.floats(-40, 60, width=32), min_size=6, max_size=6)


def host(case, threads=2, **options):
    backend = CpuBackend(Target(case.pixels, case.weights), threads, **options)
    backend.show(case.triangles, case.background)
    return backend


def smooth_case(transparent):
    triangles = random_triangles(np.random.default_rng(3), 7, WIDTH, HEIGHT)
    triangles[3, 9] = 1
    return make_case(transparent=transparent)._replace(triangles=triangles)


def nudged(triangles, index, parameter, amount):
    """Change a colour or opacity, or move one end of an edge outwards along its neighbour."""
    triangles = triangles.astype(float)
    if parameter >= 6:
        triangles[index, parameter] += amount
        return triangles
    edge, end = divmod(parameter, 2)
    points = triangles[index, :6].view(complex)
    moving, fixed, third = (edge + end) % 3, (edge + 1 - end) % 3, (edge + 2) % 3
    along, direction = points[moving] - points[third], points[moving] - points[fixed]
    points[moving] += amount * along / abs((along / direction).imag * abs(direction))
    return triangles


@pytest.mark.parametrize("transparent", [False, True])
def test_the_gradient_matches_finite_differences(transparent):
    case, step = smooth_case(transparent), 1e-6

    def slope(index, parameter):
        ahead, behind = (nudged(case.triangles, index, parameter, h) for h in (step, -step))
        return (case.error(ahead) - case.error(behind)) / (2 * step)

    expected = [[slope(index, parameter) for parameter in range(10)] for index in range(7)]
    assert np.abs(expected).max(axis=0).min() > 0.1
    np.testing.assert_allclose(host(case).slopes()[:-1], expected, rtol=1e-3, atol=1e-3)


def test_the_backgrounds_gradient_matches_finite_differences():
    case = smooth_case(False)

    def error(change):
        return case._replace(background=case.background + change).error(case.triangles)

    expected = [(error(change) - error(-change)) / 2e-3 for change in 1e-3 * np.eye(4)[:3]]
    np.testing.assert_allclose(host(case).slopes()[-1, 6:9], expected, rtol=1e-3)


@pytest.mark.parametrize("step", [2, 5, 23])
def test_interleaved_rows_add_up_to_the_whole_gradient(step):
    backend = host(smooth_case(False))
    parts = sum(backend.slopes(first, step) for first in range(step))
    np.testing.assert_allclose(parts, backend.slopes(), rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("transparent", [False, True])
def test_worth_is_the_rise_in_error_without_a_triangle(transparent):
    case = make_case(transparent=transparent)
    without = [case.error(np.delete(case.triangles, i, 0)) for i in range(len(case.triangles))]
    expected = np.array(without) - case.error(case.triangles)
    np.testing.assert_allclose(host(case).worth(), expected, rtol=1e-3, atol=1e-4)


def test_no_answer_depends_on_threads_or_on_the_instruction_set():
    case = make_case(extra=40)
    jobs = whole_picture_jobs(case, [(depth, depth % 2) for depth in range(40)])

    def answers(backend):
        found = backend.propose(jobs, FREE, tactics())
        edits = jobs["start"].copy()
        edits["triangle"] = found["triangle"]
        rest = backend.gains(edits), backend.errors(1), backend.slopes(), backend.worth()
        return [array.tobytes() for array in (found, *rest)]

    assert answers(host(case, 1)) == answers(host(case, 5)) == answers(host(case, 2, portable=True))


def test_coarse_levels_hold_weighted_means():
    case = make_case()._replace(triangles=np.empty((0, 10), np.float32))
    weights = np.pad(case.weights, [(0, 0), (0, 1)]).reshape(9, 2, 11, 2)
    pixels = np.pad(case.pixels, [(0, 0), (0, 1), (0, 0)]).reshape(9, 2, 11, 2, 4)
    totals = weights.sum(axis=(1, 3))
    means = (pixels * weights[..., None]).sum(axis=(1, 3)) / totals[..., None]
    expected = reference.error([], case.background, means, totals)
    assert host(case).errors(1).sum() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("transparent", [False, True])
def test_drawing_matches_a_full_render(transparent):
    case = make_case(transparent=transparent)
    image = np.zeros((HEIGHT - 3, WIDTH, 4), np.uint8)
    kernels().draw(case.triangles, case.background, 3, image)
    expected = reference.render(case.triangles, case.background, WIDTH, HEIGHT)[3:]
    expected[..., :3] /= expected[..., 3:]
    np.testing.assert_allclose(image, 255 * expected, atol=0.51)


@quick
@given(corners)
def test_any_triangle_is_drawn_with_its_coverage(points):
    triangle, image = np.array([[*points, 1, 1, 1, 1]], np.float32), np.zeros((20, 20, 4), np.uint8)
    kernels().draw(triangle, np.zeros(4, np.float32), 0, image)
    np.testing.assert_allclose(image[..., 3], 255 * reference.coverage(triangle[0], 20, 20), atol=1)


@quick
@given(corners, st.floats(0, 56))
def test_confining_widens_a_triangle_in_place(points, angle):
    before = np.array([[*points, -1, 0.5, 2, 1]], np.float32)
    after, style = before.copy(), Style(0.01, 0.25, 2, np.sin(np.radians(angle)), NO_PALETTE)
    kernels().confine(after, style.record, style.palette)
    old, new = (t[0, :6].astype(float).view(complex) for t in (before, after))
    sides = new - np.roll(new, 1)
    assert abs((sides[0] * sides[1].conj()).imag) / abs(sides).max() > 1.999
    assert reference.smallest_angles(after)[0] > angle - 0.01
    assert abs(new.mean() - old.mean()) < 1e-3
    assert after[0, 6:].tolist() == [0, 0.5, 1, 0.25]


def test_triangles_chosen_apart_share_no_pixel():
    random = np.random.default_rng(0)
    new = random_triangles(random, 200, 14, 14)
    new[:, :6] += np.tile(random.uniform(0, 70, (200, 2)), 3)
    new, marks = np.concatenate([new, awkward_triangles(80, 80)]), np.empty(206, np.int8)
    kernels().choose_apart(np.zeros_like(new), new, 206, 206, 80, 80, marks)
    assert (marks == 1).sum() > 15
    assert sum(reference.coverage(each, 80, 80) > 1e-9 for each in new[marks == 1]).max() == 1


@pytest.mark.parametrize(
    "wrong",
    [{"corner": (16, 0)}, {"size": (12, 8)}, {"size": (8, 99)}, {"start": (99, 0, [0] * 10)}],
)
def test_a_job_off_the_picture_or_the_stack_is_refused(wrong):
    job = np.zeros(1, JOB)
    job["size"] = 16, 8
    for field, value in wrong.items():
        job[field] = value
    with pytest.raises(ValueError, match=r"off the picture|no such depth"):
        host(make_case()).propose(job, FREE, tactics())


def test_a_polish_step_is_adam_on_the_ends_of_the_edges():
    random = np.random.default_rng(0)
    before = np.array([[2, 3, 30, 6, 12, 25, 0.5, 0.5, 0.5, 0.5]], np.float32).repeat(2, axis=0)
    before[1, :4] = 30, 6, 2, 3  # wound the other way
    slopes = random.normal(size=(3, 10)).astype(np.float32)
    moments = random.uniform(0.5, 1, (3, 20)).astype(np.float32)
    reaches = np.array([0.01, 0.02], np.float32)
    mean = 0.75 * moments[:, :10] + 0.25 * slopes
    square = 0.9 * moments[:, 10:] + 0.1 * slopes**2
    rates = [[reach] * 6 + [0.1] * 3 + [0.2] for reach in (*reaches, 0)]
    moves = -0.5 * mean / np.sqrt(square) * rates
    expected = before.astype(float)
    for index, parameter in np.ndindex(2, 10):
        expected += nudged(before, index, parameter, moves[index, parameter]) - before

    after, background = before.copy(), np.full(4, 0.5, np.float32)
    stride = np.array([0.75, 0.9, 0.5, 0.1, 0.2], np.float32).tobytes()
    kernels().descend(after, background, slopes, moments, reaches, stride, 100)
    np.testing.assert_allclose(after, expected, atol=1e-5)
    np.testing.assert_allclose(moments, np.hstack([mean, square]), atol=1e-6)
    np.testing.assert_allclose(background, [*(0.5 + moves[2, 6:9]), 0.5], atol=1e-6)
