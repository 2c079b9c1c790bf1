import itertools

import numpy as np
import pytest
from swarm import contract
from swarm.plain_swarm import MORE_NOISE, NOISE, PULL, Draws, derive

from psolisa.lab.runs import run_batch
from psolisa.swarm.flight import Flight
from psolisa.swarm.rules import make_rules

SLOTS, DIMS, KEY = 24, 3, 11


class Society:
    """A TRIBES swarm, with its insides in view."""

    def __init__(self):
        rules = make_rules("tribes", particles=SLOTS, steps=0)
        self.flight = Flight(rules, np.full(DIMS, -5.0), np.full(DIMS, 5.0), KEY)
        self.engine = self.flight.engine
        rows = self.flight.storage[: 4 * SLOTS * DIMS].reshape(4, SLOTS, DIMS)
        self.x, self.p = rows[0], rows[2]
        self.p_value = self.flight.storage[(4 * SLOTS + 3) * DIMS + SLOTS :][:SLOTS]

    def informs(self):
        slots = range(SLOTS)
        return np.array([[self.engine.informs(i, j) for j in slots] for i in slots], bool)

    def evaluate(self, function):
        points = np.empty((self.engine.due(), DIMS))
        self.engine.fill(points)
        self.engine.learn(np.array([function(point) for point in points], float))


@pytest.mark.parametrize("check", contract.CHECKS[1:4], ids=lambda check: check.__name__)
def test_contract(check):
    """A step of TRIBES in a batch is a single evaluation, so it gets as many as the others."""

    def with_equal_budget(batch, **how):
        scale = contract.PARTICLES
        return run_batch(batch._replace(evaluations=batch.evaluations * scale), **how)

    check(with_equal_budget, contract.Case("tribes", {}))


@pytest.mark.parametrize("floor", [0, -100])
def test_pivot_matches_the_reference(floor):
    society, moved = Society(), 0
    for step in range(1, 60):
        society.evaluate(lambda x: x @ x + floor)
        informs, p, value = society.informs(), society.p.copy(), society.p_value.copy()
        value += max(0, -2 * society.flight.best_value)
        society.engine.move()
        draws = Draws(derive(derive(KEY, 1), step), (SLOTS, DIMS))
        balls = [
            normal / np.linalg.norm(normal, axis=1, keepdims=True) * depth ** (1 / DIMS)
            for normal, depth in zip(
                map(draws.normal, (NOISE, MORE_NOISE)), draws.pair(PULL, (SLOTS, 1)), strict=True
            )
        ]
        for i in np.flatnonzero(informs.diagonal() & np.isfinite(society.p_value)):
            g = np.where(informs[i], value, np.inf).argmin()
            radius = np.linalg.norm(p[i] - p[g])
            samples = p[i] + radius * balls[0][i], p[g] + radius * balls[1][i]
            expected = np.average(samples, axis=0, weights=(value[g], value[i]))
            np.testing.assert_allclose(society.x[i], expected, atol=1e-4)
            moved += g != i
    assert moved > 100


def test_grows_while_it_fails_shrinks_while_it_improves_and_stays_connected():
    society, sizes, falling = Society(), [], itertools.count(0, -1)
    for step in range(1500):
        sizes.append(society.engine.due())
        society.evaluate(lambda x, step=step: 1 if step < 300 else next(falling))
        society.engine.move()
        if society.engine.due() != sizes[-1]:
            informs = society.informs()
            alive = informs[informs.diagonal()][:, informs.diagonal()]
            assert (alive == alive.T).all()
            assert np.linalg.matrix_power(alive, SLOTS).all()
    assert sizes[:3] == [1, 1, 2]
    assert sizes[299] == SLOTS
    assert sizes[-1] == 1
