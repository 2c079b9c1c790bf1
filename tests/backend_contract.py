"""What every back end must do. A test class inherits this and provides the `make` fixture."""

import itertools
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
import reference
from pictures import awkward_shapes, random_shapes, shape

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import EDIT, JOB, STEP, ShapeRules, SwarmSettings, measure
from psolisa.backends.target import Target
from psolisa.defaults import KINDS
from psolisa.scene.kernel_rows import COLOUR, COLUMNS, KIND, OPACITY
from psolisa.swarm.rules import MOTIONS, TOPOLOGIES, make_rules

WIDTH, HEIGHT = 21, 18  # neither is a whole number of tiles
NO_PALETTE = np.empty((0, 3), np.float32)
FREE = ShapeRules(0.01, 1, 1, 0, NO_PALETTE)
PALETTE = np.array([[0, 0, 0], [1, 0.5, 0.25], [1, 1, 1]], np.float32)
STRICT = ShapeRules(
    0.01, 0.125, 1, np.sin(np.radians(30)), PALETTE, 6, 9, 1.5, (0, 0, WIDTH, HEIGHT)
)
PLANTED = {
    "triangle": [14, 9, 44, 13, 25, 37],
    "rectangle": [25, 22, 14, 8],
    "rotated-rectangle": [25, 22, 14, 7, 30],
    "circle": [25, 22, 12, 12],
    "ellipse": [25, 22, 16, 9],
    "rotated-ellipse": [25, 22, 16, 8, -40],
    "quad": [12, 9, 42, 13, 35, 36, 9, 28],
    "line": [10, 12, 38, 31, 0, 0, 9],
    "curve": [8, 14, 41, 20, 22, 31, 9],
}


class Case(NamedTuple):
    pixels: np.ndarray
    weights: np.ndarray
    shapes: np.ndarray
    background: np.ndarray

    def error(self, shapes):
        return reference.error(shapes, self.background, self.pixels, self.weights)

    @property
    def sound(self):
        return np.array([reference.coverage(s, WIDTH, HEIGHT).sum() > 3 for s in self.shapes])

    def derivatives(self, handles=range(12), step=1e-6):
        """By finite differences."""

        def error(index, handle, amount):
            shapes = list(self.shapes)
            shapes[index] = reference.nudged(shapes[index], handle, amount)
            return self.error(shapes)

        places = itertools.product(range(len(self.shapes)), handles)
        rises = [error(*place, step) - error(*place, -step) for place in places]
        return np.reshape(rises, (-1, len(handles))) / (2 * step)

    def fitness(self, new, depth, replaces):
        below, above = self.shapes[:depth], self.shapes[depth + replaces :]
        return reference.fitness(new, below, above, self.background, self.pixels, self.weights)


def make_case(*, transparent=False, extra=9, seed=0):
    random = np.random.default_rng(seed)
    pixels = random.random((HEIGHT, WIDTH, 4), np.float32)
    if not transparent:
        pixels[..., 3] = 1
    pixels[..., :3] *= pixels[..., 3:]
    weights = random.uniform(0.2, 2, (HEIGHT, WIDTH)).astype(np.float32)
    stack = [awkward_shapes(WIDTH, HEIGHT), random_shapes(random, extra, WIDTH, HEIGHT)]
    background = np.array([0] * 4 if transparent else [0.2, 0.5, 0.7, 1], np.float32)
    return Case(pixels, weights, random.permutation(np.concatenate(stack)), background)


def smooth_case(transparent=False, kinds=KINDS):
    shapes = random_shapes(np.random.default_rng(3), 9, WIDTH, HEIGHT, kinds)
    shapes[3, OPACITY] = 1
    return make_case(transparent=transparent)._replace(shapes=shapes)


def blank(number):
    """What asks a swarm for a fresh shape, of each kind in turn."""
    return shape(KINDS[number % len(KINDS)], [], [0] * 4)


def polish_steps(count, **fields):
    steps = np.zeros(count, STEP)
    usual = {"row_step": 1, "mean_decay": 0.75, "square_decay": 0.9, "rate": 0.5, "limit": 100}
    for name, value in (
        usual | {"colour": 0.01, "opacity": 0.02, "background": 0.03} | fields
    ).items():
        steps[name] = value
    return steps


def whole_picture_jobs(case, places):
    jobs = np.zeros(len(places), JOB)
    for job, (depth, replaces) in zip(jobs, places, strict=True):
        job["start"] = depth, replaces, case.shapes[depth] if replaces else blank(depth)
    jobs["size"], jobs["key"] = (24, HEIGHT), np.arange(len(jobs))
    return jobs


def swarm_settings(motion="inertia", particles=8, steps=4, published=False, **options):
    return SwarmSettings(
        make_rules(motion, particles=particles, steps=steps, **options), 2, 0.1, published
    )


def assert_strict(shapes):
    assert shapes[:, OPACITY].max() <= 0.125
    assert all(colour in PALETTE.tolist() for colour in shapes[:, COLOUR].tolist())
    for each in shapes:
        assert 5.95 < reference.extent(each) < 9.001
        assert ((reference.box(each) - STRICT.frame) * [1, 1, -1, -1]).min() > -1e-3
        if reference.kind(each) in reference.POLYGONS:
            assert reference.smallest_angles([each]) > 29.99
        if reference.kind(each) in reference.STROKES:
            assert each[6] == 1.5


class BackendContract:
    @pytest.fixture
    def showing(self, make):
        opened = []

        def show(case):
            opened.append(make(Target(case.pixels, case.weights)))
            opened[-1].load(case.shapes, case.background)
            return opened[-1]

        yield show
        for backend in opened:
            backend.close()

    @pytest.mark.parametrize("transparent", [False, True])
    @pytest.mark.parametrize("extra", [9, 140])
    def test_tile_errors_match_a_full_render(self, showing, transparent, extra):
        case = make_case(transparent=transparent, extra=extra)
        image = reference.render(case.shapes, case.background, WIDTH, HEIGHT)
        errors = np.zeros((24, 24))
        errors[:HEIGHT, :WIDTH] = reference.pixel_errors(image, case.pixels, case.weights)
        expected = errors.reshape(3, 8, 3, 8).sum(axis=(1, 3))
        backend = showing(case)
        np.testing.assert_allclose(backend.errors(0), expected, rtol=1e-4)
        plain = case._replace(weights=1).error(case.shapes)
        assert backend.errors(0, weighted=False).sum() == pytest.approx(plain, rel=1e-4)

    def test_an_empty_stack_and_empty_batches(self, showing):
        case = make_case()._replace(shapes=np.empty((0, COLUMNS), np.float32))
        backend = showing(case)
        assert backend.errors(0).sum() == pytest.approx(case.error([]), rel=1e-5)
        assert len(backend.gains(np.empty(0, EDIT))) == 0
        assert len(backend.propose(np.empty(0, JOB), FREE, swarm_settings())) == 0

    @pytest.mark.parametrize("transparent", [False, True])
    def test_gains_match_a_full_render_at_every_depth(self, showing, transparent):
        case, random = make_case(transparent=transparent), np.random.default_rng(1)
        count = len(case.shapes)
        places = [(d, replaces) for replaces in (0, 1) for d in range(count + 1 - replaces)]
        candidates = [
            *awkward_shapes(WIDTH, HEIGHT),
            *random_shapes(random, 9, WIDTH, HEIGHT),
        ]
        edits = np.array([(*place, candidates[7 * i % 30]) for i, place in enumerate(places)], EDIT)

        def errors(shapes):
            return np.array([case.error(shapes), case._replace(weights=1).error(shapes)])

        after = [
            errors([*case.shapes[:depth], new, *case.shapes[depth + replaces :]])
            for depth, replaces, new in edits.tolist()
        ]
        expected = errors(case.shapes) - after
        np.testing.assert_allclose(showing(case).gains(edits), expected, rtol=1e-4, atol=1e-4)

    @pytest.mark.parametrize("transparent", [False, True])
    def test_differential_fitness_matches_a_full_render_at_every_depth(self, showing, transparent):
        """A replacement scores the old shape as it is, however awkward, and then the new one."""
        case = make_case(transparent=transparent)
        count = len(case.shapes)
        places = [(d, replaces) for replaces in (0, 1) for d in range(count + 1 - replaces)]
        found = showing(case).propose(whole_picture_jobs(case, places), FREE, swarm_settings())
        expected = [
            (case.fitness(case.shapes[depth], depth, 1) if replaces else 0)
            - case.fitness(new, depth, replaces)
            for (depth, replaces), new in zip(places, found["shape"], strict=True)
        ]
        assert max(expected) > 1
        np.testing.assert_allclose(found["gain"], expected, rtol=1e-3, atol=1e-3)

    @pytest.mark.parametrize("level", [0, 1])
    @pytest.mark.parametrize("kind", KINDS)
    def test_a_swarm_finds_a_planted_shape(self, showing, kind, level):
        planted, white = shape(kind, PLANTED[kind]), np.ones(4, np.float32)
        pixels = reference.render([planted], white, 48, 40).astype(np.float32)
        case = Case(
            pixels, np.ones((40, 48), np.float32), np.empty((0, COLUMNS), np.float32), white
        )
        jobs = np.zeros(3, JOB)
        jobs["level"], jobs["key"], jobs["start"]["shape"][:, KIND] = (
            level,
            [1, 2, 3],
            planted[KIND],
        )
        jobs["corner"], jobs["size"] = (0, 4 >> level), (48 >> level, 36 >> level)
        swarm = swarm_settings(particles=16, steps=60, inertia=0.65, springs=1.5)
        found = showing(case).propose(jobs, FREE, swarm)
        assert min(case.error([each]) for each in found["shape"]) < (
            0.1 if kind == "triangle" else 0.15
        ) * case.error([])
        assert list(found["evaluations"]) == [16 * (2 + 1 + 61)] * 3

    def test_a_swarm_gives_up_only_if_it_is_behind_its_bar(self, showing):
        case = make_case()
        backend, jobs = showing(case), whole_picture_jobs(case, [(27, 0)] * 3)
        jobs["key"] = 1
        free = backend.propose(jobs, FREE, swarm_settings())
        jobs["min_gain"] = free["gain"] * [0, 0.01, 3]
        barred = backend.propose(jobs, FREE, swarm_settings())
        assert barred[:2].tobytes() == free[:2].tobytes()
        assert barred["evaluations"][2] == free["evaluations"][2] - 8 * 4

    def test_swarms_keep_the_art_controls(self, showing):
        case = make_case()
        jobs = whole_picture_jobs(case, [(depth, depth // 9 % 2) for depth in range(27)])
        assert_strict(showing(case).propose(jobs, STRICT, swarm_settings())["shape"])

    @pytest.mark.parametrize("transparent", [False, True])
    def test_worth_is_the_rise_in_error_without_a_shape(self, showing, transparent):
        case = make_case(transparent=transparent)
        without = [case.error(np.delete(case.shapes, i, 0)) for i in range(len(case.shapes))]
        expected = np.array(without) - case.error(case.shapes)
        np.testing.assert_allclose(showing(case).worth(0), expected, rtol=1e-3, atol=1e-4)

    @pytest.mark.parametrize("transparent", [False, True])
    def test_polish_is_adam_along_each_shapes_handles(self, showing, transparent):
        """The second step's size depends on the gradient's, where the first has only its sign."""
        case, outline_rates = smooth_case(transparent), np.linspace(1e-3, 2e-3, 9, dtype=np.float32)
        case.shapes[:, OPACITY] *= 0.9  # Adam would magnify the rounding under an opaque shape,
        case.shapes[7, :4] = 4, 5, 17, 12  # and along a line that ends off the picture
        backend, parts = showing(case), []
        backend.begin_polish(outline_rates, replace(FREE, min_width=0.01))
        for first_row in (0, 1):
            rows = np.arange(HEIGHT)[:, None] % 2 == first_row
            parts.append(case._replace(weights=case.weights * rows).derivatives())
            rates = {
                "colour": 1e-4,
                "opacity": 2e-4,
                "background": 0,
                "nesterov": 0.2,
                "stiffness": 0.3,
            }
            backend.polish(polish_steps(1, first_row=first_row, row_step=2, **rates))
        mean = square = moves = 0
        for derivatives in 2 * np.array(parts):  # each stands for all the rows
            mean, square = (
                0.75 * mean + 0.25 * derivatives,
                0.9 * square + 0.1 * derivatives**2 + 1e-19,
            )
            give = 1 / (1 + np.sqrt(square) * np.repeat([0.3, 0], [8, 4]))
            moves -= 0.5 * give * (0.8 * mean + 0.2 * derivatives) / np.sqrt(square)
        moves *= [[r] * 8 + [1e-4] * 3 + [2e-4] for r in outline_rates]
        moves[:, OPACITY] *= np.sqrt(case.shapes[:, OPACITY])
        expected = [
            sum(reference.nudged(old, *move) - old for move in enumerate(row))
            for old, row in zip(case.shapes, moves, strict=True)
        ]
        moved = backend.polished().shapes - case.shapes
        np.testing.assert_allclose(moved, expected, rtol=0.05, atol=6e-5)

    @pytest.mark.parametrize("drops_large", [0, 1])
    def test_polish_drops_the_least_useful_and_keeps_the_art_controls(self, showing, drops_large):
        case = make_case()
        backend = showing(case)
        lasting = backend.worth(0) / (measure(case.shapes)["area"] + 1) ** (drops_large / 8)
        kept = np.sort(np.argsort(lasting, kind="stable")[17:])
        backend.begin_polish(np.full(len(case.shapes), 0.3, np.float32), STRICT)
        backend.polish(polish_steps(3, drop=[17, 0, 0], drops_large=drops_large))
        shapes, background, origins = backend.polished()
        assert origins.tolist() == kept.tolist()
        assert shapes[:, KIND].tolist() == case.shapes[kept, KIND].tolist()
        assert 0 < abs(background - case.background).max() < 0.1
        assert_strict(shapes)

    def test_polish_matches_the_portable_cpu_path(self, showing):
        case, answers = make_case(extra=140), []
        steps = polish_steps(4, drop=[0, 30, 0, 5], level=[0, 0, 1, 1], row_step=[1, 3, 2, 1])
        steps["first_row"] = 0, 2, 1, 0
        with closing(CpuBackend(Target(case.pixels, case.weights), 1, portable=True)) as cpu:
            cpu.load(case.shapes[case.sound], case.background)
            for backend in (cpu, showing(case._replace(shapes=case.shapes[case.sound]))):
                backend.begin_polish(np.full(case.sound.sum(), 0.1, np.float32), FREE)
                backend.polish(steps)
                answers.append(backend.polished())
        for expected, found in zip(*answers, strict=True):
            np.testing.assert_allclose(found, expected, atol=1e-3)

    @pytest.mark.parametrize(
        "swarm",
        [
            *({"motion": motion} for motion in MOTIONS if motion != "tribes"),
            *({"topology": topology} for topology in TOPOLOGIES),
            {"particles": 300},  # more than a block's threads, and than its shared memory holds
            {"motion": "damped", "published": True, "patience": 3, "steps": 50},
        ],
        ids=str,
    )
    def test_swarms_match_the_portable_cpu_path(self, showing, swarm):
        case = make_case()
        jobs = whole_picture_jobs(case, [(4, 1), *((depth, 0) for depth in range(9))])
        with closing(CpuBackend(Target(case.pixels, case.weights), 1, portable=True)) as cpu:
            cpu.load(case.shapes, case.background)
            expected = cpu.propose(jobs, FREE, swarm_settings(**swarm))
        found = showing(case).propose(jobs, FREE, swarm_settings(**swarm))
        for field in found.dtype.names:
            np.testing.assert_allclose(found[field], expected[field], rtol=1e-5, atol=1e-5)
