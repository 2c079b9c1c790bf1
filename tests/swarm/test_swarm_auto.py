"""The phases of `auto`, and what they achieve together."""

import numpy as np
import pytest
from swarm import plain_phases

from psolisa.native import kernels
from psolisa.swarm import Swarm, flight, minimize
from psolisa.swarm.flight import Flight
from psolisa.swarm.rules import phase_rules


def solve(function, dims, budget=20_000, seed=0, **options):
    bounds = [(-5, 5)] * dims
    return minimize(function, bounds, max_evaluations=budget, seed=seed, vectorized=True, **options)


def shift(dims, reach=4):
    return np.random.default_rng(dims).uniform(-reach, reach, dims)


def rotation(dims):
    return np.linalg.qr(np.random.default_rng(1).normal(size=(dims, dims)))[0]


def ellipsoid(z):
    return (np.logspace(0, 6, z.shape[1]) * z**2).sum(axis=1)


def rastrigin(z):
    return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1)


@pytest.mark.parametrize("motion", ["aligned", "cma_es", "coordinate_search"])
@pytest.mark.parametrize(("particles", "dims", "rotates"), [(9, 2, True), (12, 7, False)])
def test_each_phase_matches_its_reference(motion, particles, dims, rotates):
    def valley(x):
        return 30 * (x.sum(axis=1) - 0.6 * dims) ** 2 + ((x - 0.7) ** 2).sum(axis=1)

    lower, widths = np.arange(dims) - 3.0, np.logspace(0, 3, dims)
    phase = Flight(phase_rules(motion, particles, 0.3), lower, lower + widths, 5, rotates=rotates)
    reference = getattr(plain_phases, motion)(valley, 5, (particles, dims), rotates)
    for _ in range(12):
        points = (phase.points() - lower) / widths
        np.testing.assert_allclose(points, next(reference), atol=1e-3)
        phase.learn(valley(points))
        phase.move()


@pytest.mark.parametrize("motion", ["aligned", "cma_es"])
def test_turning_axes_follow_a_valley_that_fixed_ones_cannot(motion):
    def reached(rotates):
        phase = Flight(
            phase_rules(motion, 30, 0.2), np.full(6, -5.0), np.full(6, 5.0), 0, rotates=rotates
        )
        for _ in range(500):
            phase.learn(ellipsoid((phase.points() - shift(6)) @ rotation(6)))
            phase.move()
        return phase.best_value

    assert reached(True) < 1e-8 < 0.1 < reached(False)


@pytest.mark.parametrize(("dims", "budget", "goal"), [(100, 20_000, 1e-6), (1000, 200_000, 1e-2)])
def test_large_spheres(dims, budget, goal):
    centre = shift(dims)
    assert solve(lambda x: ((x - centre) ** 2).sum(axis=1), dims, budget, target=goal).fun <= goal


@pytest.mark.parametrize("seed", range(3))
def test_a_rotated_ill_conditioned_bowl(seed):
    centre, turn = shift(10), rotation(10)
    assert solve(lambda x: ellipsoid((x - centre) @ turn), 10, 8000, seed).fun < 1e-8


def test_many_hollows_along_each_variable():
    centre = shift(10)
    ends = [solve(lambda x: rastrigin(x - centre), 10, seed=seed).fun for seed in range(5)]
    assert np.median(ends) < 1e-8


def test_restarts_leave_a_broad_hollow_for_a_deeper_one():
    def two_wells(x):
        return np.minimum(((x + 2) ** 2).sum(axis=1) / 10, 2 * ((x - 3) ** 2).sum(axis=1) - 1)

    def finds(**options):
        return sum(solve(two_wells, 2, seed=seed, **options).fun < -0.99 for seed in range(10))

    assert finds(tol=1e-9) < finds() == 10  # tol ends a run before its first restart


@pytest.mark.parametrize("dims", [1, 10, 100])
def test_an_optimum_on_the_walls(dims):
    centre = shift(dims, 10) + (dims == 1) * 20
    best = solve(lambda x: ((x - centre) ** 2).sum(axis=1), dims)
    np.testing.assert_allclose(best.x, centre.clip(-5, 5), atol=1e-5)


def test_a_small_budget_gets_a_small_swarm():
    centre = shift(10)
    assert solve(lambda x: ((x - centre) ** 2).sum(axis=1), 10, 1000).fun < 1e-3


def test_a_good_guess_is_refined_in_its_own_hollow():
    def pit(x):
        return np.minimum((x**2).sum(axis=1), 10 * ((x - 3) ** 2).sum(axis=1) - 5)

    assert solve(pit, 8, 2000, x0=np.full(8, 3.1)).fun == pytest.approx(-5)


def test_the_scale_of_the_function_does_not_matter():
    runs = [solve(lambda x, k=k: k * rastrigin(x - 1), 3, 6000) for k in (1, 2.0**-200, 2.0**200)]
    assert len({(run.nit, *run.x) for run in runs}) == 1


def test_the_swarm_varies_in_size_unless_particles_are_given():
    def sizes(**options):
        steps = solve(rastrigin, 3, history=True, **options).history
        return {len(step.points) for step in steps[:-1]}

    assert min(sizes()) < 30 < max(sizes())
    assert sizes(particles=17) == {17}


@pytest.mark.parametrize("options", [{"springs": 2.1}, {"boundary": "clamp"}, {"particles": 3}])
def test_with_a_classical_option_auto_is_the_constricted_ring(options):
    ring = {"motion": "constricted", "topology": "ring", "neighbours": 4, "particles": 30}
    assert solve(rastrigin, 4, 900, **options).fun == solve(rastrigin, 4, 900, **ring | options).fun


def test_the_portable_build_agrees_to_the_bit(monkeypatch):
    usual = solve(rastrigin, 6, 9000, history=True)
    monkeypatch.setattr(flight, "kernels", lambda: kernels(portable=True))
    portable = solve(rastrigin, 6, 9000, history=True)
    np.testing.assert_array_equal(usual.history[-1].points, portable.history[-1].points)


@pytest.mark.parametrize("bounds", [(-1e307, 1e307), (0, 1e-310), (1, 1 + 4e-16), (-1, 1)])
@pytest.mark.parametrize("particles", [None, 6, 7, 500])
def test_noise_and_extreme_bounds_do_no_harm(bounds, particles):
    rng, swarm = np.random.default_rng(0), Swarm([bounds] * 3, particles=particles, seed=0)
    for _ in range(400):
        points = swarm.ask()
        assert bounds[0] <= points.min() <= points.max() <= bounds[1]
        swarm.tell(rng.choice([np.nan, np.inf, 1e308, -1e308, *rng.random(8)], len(points)))
