"""The kernels of pen drawings, against plain NumPy."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from psolisa import Scene
from psolisa.native import kernels
from psolisa.options.settings import Settings
from psolisa.search.swarm_rules import swarm_rules
from psolisa.styles.ink.pen import Marks, Pen, PenRules
from psolisa.styles.ink.plane_maths import blurred

WIDTH, HEIGHT, FINE = 40, 30, 8
STROKES, DOTS = PenRules(1.3, 0.55, 0.2, lift=0.25, arc=3), PenRules(1.0, 0.55, 0.15, lift=0.004)


def along(control):
    """Points on a uniform quadratic B-spline, or a dot's centre."""
    if len(control) == 1:
        return control
    t = np.linspace(0, 1, 40)[:, None, None]
    before, here, after = control[:-2], control[1:-1], control[2:]
    points = (1 - t) ** 2 / 2 * before + (0.5 + t * (1 - t)) * here + t**2 / 2 * after
    return points.reshape(-1, 2)


def covered(courses, radius=0.5, fine=FINE):
    y, x = (np.mgrid[: HEIGHT * fine, : WIDTH * fine] + 0.5) / fine
    ink = np.zeros(x.shape, bool)
    for px, py in (point for course in courses for point in course):
        near = np.s_[
            max(0, int((py - 2) * fine)) : int((py + 2) * fine),
            max(0, int((px - 2) * fine)) : int((px + 2) * fine),
        ]
        ink[near] |= (x[near] - px) ** 2 + (y[near] - py) ** 2 < radius**2
    return ink.astype(float)


def shrunk(plane, by):
    return plane.reshape(len(plane) // by, by, -1, by).mean(axis=(1, 3))


def error(marks, wanted, rules):
    missing = np.pad(np.kron(wanted, np.ones((FINE, FINE))) - covered(map(along, marks)), 8 * FINE)
    blurs = (rules.blur, 1), (rules.near_blur, rules.near_weight)
    return sum(w * (gaussian_filter(missing, FINE * b) ** 2).sum() for b, w in blurs) / FINE**2


def pen_with(marks, rules, wanted):
    flat = np.zeros((HEIGHT, WIDTH), np.float32)
    pen = Pen((flat, flat), flat + 1, rules, swarm_rules(Settings(), 3, 2), 1)
    pen.want(wanted.astype(np.float32))
    points = np.concatenate([np.empty((0, 2)), *marks]).astype(np.float32)
    pen.load(Marks(np.array(list(map(len, marks)), np.int32), points))
    return pen


def waves(random):
    x = np.arange(3.0, 38, 3)
    rows = [np.column_stack([x, y + np.sin(x / 6 + random.uniform(0, 6))]) for y in (6, 9, 15, 22)]
    return [*rows, np.column_stack([18 + np.arange(9.0), np.arange(2.0, 29, 3)])]


def shading():
    return np.add.outer(np.linspace(0.2, 0.7, HEIGHT), np.linspace(0, 0.2, WIDTH))


def test_a_blur_is_gaussian():
    plane = np.random.default_rng(0).random((19, 33), np.float32)
    for sigma in (0.6, 2, 18):
        expected = gaussian_filter(plane, sigma, mode="nearest", radius=int(np.ceil(3.5 * sigma)))
        np.testing.assert_allclose(blurred(plane, sigma), expected, atol=1e-5)


def test_coverage_is_the_union_of_the_marks_and_erasing_restores_it():
    marks = waves(np.random.default_rng(1))
    pen = pen_with(marks, STROKES, shading())
    assert np.abs(pen.coverage() - shrunk(covered(map(along, marks), fine=4), 4)).max() <= 2 / 16
    pen.keep(np.arange(5) < 2)
    assert np.array_equal(pen.coverage(), pen_with(marks[:2], STROKES, shading()).coverage())


def test_a_strokes_worth_is_what_the_blurred_error_would_rise_by():
    # The fitness leaves out a stroke's round ends, so here they lie where ink gains nothing.
    marks = waves(np.random.default_rng(2))
    wanted = np.pad(shading()[7:-7, 9:-9], ((7, 7), (9, 9))) + 0.02
    rises = [
        error(marks[:k] + marks[k + 1 :], wanted, STROKES) - error(marks, wanted, STROKES)
        for k in range(len(marks))
    ]
    crossings = np.array([1, 1, 1, 1, 4])  # which two look-ups an arc find only roughly
    misses = np.abs(pen_with(marks, STROKES, wanted).worths() - rises)
    assert (misses < 0.5 * crossings + 0.04 * np.abs(rises)).all()


def test_so_is_a_dots():
    marks, wanted = list(np.random.default_rng(3).uniform(10, 17, (9, 1, 2))), shading()
    whole = error(marks, wanted, DOTS)
    rises = [error(marks[:k] + marks[k + 1 :], wanted, DOTS) - whole for k in range(len(marks))]
    worths = pen_with(marks, DOTS, wanted).worths() * np.pi / 4  # they are for a unit of ink
    np.testing.assert_allclose(worths, rises, atol=0.09)
    assert min(rises) > 0.2


@pytest.mark.parametrize("rules", [STROKES._replace(bending=1, line=0.02), DOTS])
def test_adding_and_revisiting_lower_the_error(rules):
    pen, errors = pen_with([], rules, shading()), []
    for work in (pen.add(1000), pen.revisit()):
        list(work)
        missing = np.pad(shading() - pen.coverage(), 8)
        errors.append((gaussian_filter(missing, rules.blur) ** 2).sum())
    assert errors[1] < errors[0] < 0.05 * (shading() ** 2).sum()


@pytest.mark.parametrize("count", [0, 1, 700])
def test_the_pen_goes_to_the_nearest_end(count):
    ends = np.random.default_rng(4).integers(0, 40, (count, 2, 2)).astype(float)  # with ties
    kernels().order_for_travel(ends, starts := np.empty(count, np.int32))
    left, pen = ends.reshape(-1, 2).copy(), np.zeros(2)
    for start in starts:
        assert start == ((left - pen) ** 2).sum(axis=1).argmin()
        pen = left[start ^ 1].copy()
        left[start] = left[start ^ 1] = np.inf
    assert sorted(starts // 2) == list(range(count))


@pytest.mark.parametrize(("opacity", "pen_drawing"), [(1, True), (0.5, False)])
def test_a_long_curve_is_drawn_with_no_beads_at_its_joints(opacity, pen_drawing):
    control = waves(np.random.default_rng(5))[2]
    points = [control[:2].mean(axis=0), *control[1:-1], control[-2:].mean(axis=0)]
    curve = {"kind": "curve", "points": np.array(points).tolist(), "width": 2}
    blank = Scene(WIDTH, HEIGHT, "#000000", details={"pen_drawing": pen_drawing})
    scene = blank.with_shapes([curve | {"fill": "#ffffff", "opacity": opacity}])
    drawn = np.asarray(scene.to_image(2 * WIDTH))[..., 0] / 255
    assert np.abs(drawn - opacity * shrunk(covered([along(control)], 1, 16), 8)).max() < 0.09
