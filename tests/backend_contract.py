"""What every back end must do. A test class inherits this and provides the `make` fixture."""

from contextlib import closing
from typing import NamedTuple

import numpy as np
import pytest
import reference
from pictures import awkward_triangles, random_triangles

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import EDIT, JOB, Style, Tactics
from psolisa.backends.target import Target
from psolisa.swarm.rules import MOTIONS, TOPOLOGIES, make_rules

WIDTH, HEIGHT = 21, 18  # neither is a whole number of tiles
NO_PALETTE = np.empty((0, 3), np.float32)
FREE = Style(0.01, 1, 1, 0, NO_PALETTE)


class Case(NamedTuple):
    pixels: np.ndarray
    weights: np.ndarray
    triangles: np.ndarray
    background: np.ndarray

    def error(self, triangles):
        return reference.error(triangles, self.background, self.pixels, self.weights)

    def fitness(self, triangle, depth, replaces):
        below, above = self.triangles[:depth], self.triangles[depth + replaces :]
        return reference.fitness(triangle, below, above, self.background, self.pixels, self.weights)


def make_case(*, transparent=False, extra=5, seed=0):
    random = np.random.default_rng(seed)
    pixels = random.random((HEIGHT, WIDTH, 4), np.float32)
    if not transparent:
        pixels[..., 3] = 1
    pixels[..., :3] *= pixels[..., 3:]
    weights = random.uniform(0.2, 2, (HEIGHT, WIDTH)).astype(np.float32)
    stack = [awkward_triangles(WIDTH, HEIGHT), random_triangles(random, extra, WIDTH, HEIGHT)]
    background = np.array([0] * 4 if transparent else [0.2, 0.5, 0.7, 1], np.float32)
    return Case(pixels, weights, random.permutation(np.concatenate(stack)), background)


def whole_picture_jobs(case, places):
    jobs = np.zeros(len(places), JOB)
    for job, (depth, replaces) in zip(jobs, places, strict=True):
        job["start"] = depth, replaces, case.triangles[depth] if replaces else np.zeros(10)
    jobs["size"], jobs["key"] = (24, HEIGHT), np.arange(len(jobs))
    return jobs


def tactics(motion="inertia", particles=8, steps=4, published=False, **options):
    return Tactics(
        make_rules(motion, particles=particles, steps=steps, **options), 2, 0.1, published
    )


class BackendContract:
    @pytest.fixture
    def showing(self, make):
        opened = []

        def show(case):
            opened.append(make(Target(case.pixels, case.weights)))
            opened[-1].show(case.triangles, case.background)
            return opened[-1]

        yield show
        for backend in opened:
            backend.close()

    @pytest.mark.parametrize("transparent", [False, True])
    @pytest.mark.parametrize("extra", [5, 140])
    def test_tile_errors_match_a_full_render(self, showing, transparent, extra):
        case = make_case(transparent=transparent, extra=extra)
        image = reference.render(case.triangles, case.background, WIDTH, HEIGHT)
        errors = np.zeros((24, 24))
        errors[:HEIGHT, :WIDTH] = reference.pixel_errors(image, case.pixels, case.weights)
        expected = errors.reshape(3, 8, 3, 8).sum(axis=(1, 3))
        np.testing.assert_allclose(showing(case).errors(0), expected, rtol=1e-4)

    def test_an_empty_stack_and_empty_batches(self, showing):
        case = make_case()._replace(triangles=np.empty((0, 10), np.float32))
        backend = showing(case)
        assert backend.errors(0).sum() == pytest.approx(case.error([]), rel=1e-5)
        assert len(backend.gains(np.empty(0, EDIT))) == 0
        assert len(backend.propose(np.empty(0, JOB), FREE, tactics())) == 0

    @pytest.mark.parametrize("transparent", [False, True])
    def test_gains_match_a_full_render_at_every_depth(self, showing, transparent):
        case, random = make_case(transparent=transparent), np.random.default_rng(1)
        count = len(case.triangles)
        places = [(d, replaces) for replaces in (0, 1) for d in range(count + 1 - replaces)]
        candidates = [
            *awkward_triangles(WIDTH, HEIGHT),
            *random_triangles(random, 4, WIDTH, HEIGHT),
        ]
        edits = np.array([(*place, candidates[i % 10]) for i, place in enumerate(places)], EDIT)
        expected = [
            case.error(case.triangles)
            - case.error([*case.triangles[:depth], triangle, *case.triangles[depth + replaces :]])
            for depth, replaces, triangle in edits.tolist()
        ]
        np.testing.assert_allclose(showing(case).gains(edits), expected, rtol=1e-4, atol=1e-4)

    @pytest.mark.parametrize("transparent", [False, True])
    def test_differential_fitness_matches_a_full_render_at_every_depth(self, showing, transparent):
        """A replacement scores the old triangle as it is, however awkward, and then the new one."""
        case = make_case(transparent=transparent)
        count = len(case.triangles)
        places = [(d, replaces) for replaces in (0, 1) for d in range(count + 1 - replaces)]
        found = showing(case).propose(whole_picture_jobs(case, places), FREE, tactics())
        expected = [
            (case.fitness(case.triangles[depth], depth, 1) if replaces else 0)
            - case.fitness(triangle, depth, replaces)
            for (depth, replaces), triangle in zip(places, found["triangle"], strict=True)
        ]
        assert max(expected) > 1
        np.testing.assert_allclose(found["gain"], expected, rtol=1e-3, atol=1e-3)

    @pytest.mark.parametrize("level", [0, 1])
    def test_a_swarm_finds_a_planted_triangle(self, showing, level):
        planted, white = [14, 9, 44, 13, 25, 37, 0.9, 0.1, 0.2, 1], np.ones(4, np.float32)
        pixels = reference.render([planted], white, 48, 40).astype(np.float32)
        case = Case(pixels, np.ones((40, 48), np.float32), np.empty((0, 10), np.float32), white)
        jobs = np.zeros(2, JOB)
        jobs["level"], jobs["key"] = level, [1, 2]
        jobs["corner"], jobs["size"] = (0, 4 >> level), (48 >> level, 36 >> level)
        swarm = tactics(particles=16, steps=60, inertia=0.65, springs=1.5)
        found = showing(case).propose(jobs, FREE, swarm)
        assert min(case.error([each]) for each in found["triangle"]) < 0.1 * case.error([])
        assert list(found["evaluations"]) == [16 * (2 + 1 + 61)] * 2

    def test_swarms_keep_the_art_controls(self, showing):
        case, palette = make_case(), np.array([[0, 0, 0], [1, 0.5, 0.25], [1, 1, 1]], np.float32)
        style = Style(0.01, 0.125, 1, np.sin(np.radians(30)), palette)
        jobs = whole_picture_jobs(case, [(0, 1), (3, 1), (5, 0), (11, 0)])
        triangles = showing(case).propose(jobs, style, tactics())["triangle"]
        assert triangles[:, 9].max() <= 0.125
        assert reference.smallest_angles(triangles).min() > 29.99
        assert all(colour in palette.tolist() for colour in triangles[:, 6:9].tolist())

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
        jobs = whole_picture_jobs(case, [(4, 1), (11, 0)])
        with closing(CpuBackend(Target(case.pixels, case.weights), 1, portable=True)) as cpu:
            cpu.show(case.triangles, case.background)
            expected = cpu.propose(jobs, FREE, tactics(**swarm))
        found = showing(case).propose(jobs, FREE, tactics(**swarm))
        for field in found.dtype.names:
            np.testing.assert_allclose(found[field], expected[field], rtol=1e-5, atol=1e-5)
