"""What every motion and topology must do, on any back end.

Run `check(run_batch, case)` for each of CHECKS and each of CASES.
"""

from typing import NamedTuple

import numpy as np
from swarm.plain_swarm import Reference

from psolisa.lab.functions import evaluate, instance
from psolisa.lab.runs import make_batch, run_keys
from psolisa.swarm.rules import BOUNDARIES, MOTIONS, TOPOLOGIES, make_rules
from psolisa.swarm.trials import DOMAINS

PARTICLES, DIMENSIONS = 11, 5


class Case(NamedTuple):
    motion: str
    options: dict

    def __str__(self):
        return "-".join([self.motion, *(f"{name}={value}" for name, value in self.options.items())])


FLOWN = [motion for motion in MOTIONS if motion != "tribes"]
TWEAKS = [
    {"reduction": 50},
    {"relative_reduction": 0.3},
    {"perturbation": 0.001},
    {"reinitialise": 0.05},
    {"radius": 0.02},
    {"velocity_limit": (0.05, 0.25)},
    {"velocity_limit": (0.1, 0.3), "limit_on": "norm"},
    *({"boundary": boundary} for boundary in BOUNDARIES),
]
CASES = [
    *(Case(motion, {"topology": topology}) for motion in FLOWN for topology in TOPOLOGIES),
    *(Case(motion, tweak) for motion in ("constricted", "kalman-p", "paks") for tweak in TWEAKS),
    Case("inertia", {"inertia": 0.65, "springs": 1.5}),
    Case("inertia", {"inertia": (0.4, 0.9), "springs": (1.0, 1.8)}),
    Case("constricted", {"scalar_random": True}),
    Case("constricted", {"constriction": 0.6, "topology": "ring", "neighbours": 4}),
    Case("damped", {"neighbours": 100, "dampening": 0.85}),
    Case("kalman", {"zero_mean": True}),
    Case("kalman-p", {"balance": 0.3}),
    Case("paks", {"gain": 0.45, "balance": 0.4, "noise": 0.2, "noise_shape": "norm"}),
    Case("noisy", {"noise_shape": "coordinate"}),
    Case("pfo", {"temperature": 300, "copy_best": False}),
    Case("pfo", {"known_minimum": 0}),
]


def fly(run_batch, case, function, steps, *, runs=1, threads=1, trail=False, **options):
    table = instance(function, DIMENSIONS, np.random.default_rng(0), shifted=True)
    rules = make_rules(case.motion, particles=PARTICLES, steps=steps, **case.options | options)
    batch = make_batch(rules, function, DIMENSIONS, table, run_keys(7, runs), trail=trail)
    return batch, run_batch(batch, threads=threads, progress=lambda done: None)


def matches_the_reference(run_batch, case, steps=12):
    batch, outcome = fly(run_batch, case, "sphere", steps, trail=True)
    reference = Reference(
        *case,
        lambda x: ((x - batch.tables[0]) ** 2).sum(axis=1),
        DOMAINS["sphere"],
        (PARTICLES, DIMENSIONS),
        steps,
        batch.keys[0],
    )
    # The engine's constants and Gaussians have single precision.
    np.testing.assert_allclose(outcome.trails[0], reference.trail(), rtol=1e-4, atol=5e-3)
    np.testing.assert_allclose(outcome.best[0], reference.best, atol=5e-3)


def closes_in_on_the_optimum(run_batch, case):
    batch, outcome = fly(run_batch, case, "sphere", 400, runs=5)
    blind = np.random.default_rng(0).uniform(-50, 50, (5, batch.evaluations, DIMENSIONS))
    guessed = ((blind - batch.tables[0]) ** 2).sum(axis=2).min(axis=1)
    assert np.median(outcome.values) < np.median(guessed) / 2


def reports_the_best_point_it_saw(run_batch, case):
    """On a landscape, whose values are negative."""
    batch, outcome = fly(run_batch, case, "fractal", 30, runs=2)
    assert (np.diff(outcome.curves) <= 0).all()
    assert (outcome.values < np.minimum(outcome.curves[:, 0], 0)).all()
    np.testing.assert_allclose(outcome.values, evaluate("fractal", batch.tables[0], outcome.best))


def depends_only_on_its_key(run_batch, case):
    _, alone = fly(run_batch, case, "rastrigin", 20, runs=2)
    _, among = fly(run_batch, case, "rastrigin", 20, runs=5, threads=3)
    np.testing.assert_array_equal(alone.curves, among.curves[:2])
    assert len(set(among.values)) == 5


def stops_when_its_patience_ends(run_batch, case):
    _, outcome = fly(run_batch, case, "rastrigin", 300, trail=True, patience=3)
    curve, rounds = outcome.curves[0], np.isfinite(outcome.trails[0, ::PARTICLES, 0]).sum()
    stagnant = np.flatnonzero(curve[3:] == curve[:-3])[0] + 3
    assert rounds == stagnant + 1
    assert (curve[stagnant:] == curve[stagnant]).all()


CHECKS = [
    matches_the_reference,
    closes_in_on_the_optimum,
    reports_the_best_point_it_saw,
    depends_only_on_its_key,
    stops_when_its_patience_ends,
]
