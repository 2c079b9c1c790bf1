"""Constraints and whole numbers."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from psolisa.errors import UsageError
from psolisa.swarm import MOTIONS, Swarm, minimize

SQUARE = [(-2, 2)] * 2
DESIGNS = runpy.run_path(str(Path(__file__).parents[2] / "examples/design.py"))


def bowl(x):
    return (x**2).sum(axis=-1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("design", "margins", "known"),
    [("welded_beam", "beam_margins", 1.724852), ("pressure_vessel", "vessel_margins", 6059.714)],
)
def test_designs_come_within_one_per_cent_of_the_best_known(design, margins, known, seed):
    best = DESIGNS[design](seed)
    assert best.success
    assert min(DESIGNS[margins](best.x)) >= 0
    assert known * (1 - 1e-6) <= best.fun <= known * 1.01


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: x[..., 0] + x[..., 1] - 1,
        [lambda x: x - 0.5, lambda x: 9 - x[..., 0]],
        {"type": "ineq", "fun": lambda x, level: x[0] + x[1] - level, "args": (1,)},
        {"type": "eq", "fun": lambda x: x[0] + x[1] - 1},
        NonlinearConstraint(lambda x: -x[0] * x[1] * (x[0] > 0), -np.inf, -0.25),
        NonlinearConstraint(lambda x: [x[0] + x[1], x[0]], [1, -9], [1, 9]),
        LinearConstraint([1, 1], 1, 3),
        (LinearConstraint(sparse.csr_array([[1, 1], [1, -1]]), [1, 0], [1, 0]),),
        Bounds(0.5, np.inf),
    ],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_every_form_of_constraint(constraints, vectorized):
    settings = {"max_evaluations": 2500, "seed": 0, "vectorized": vectorized}
    best = minimize(bowl, SQUARE, constraints=constraints, **settings)
    assert (best.success, best.maxcv, best.fun) == (True, 0, bowl(best.x))
    np.testing.assert_allclose(best.x, 0.5, atol=2e-3)


def test_a_curved_equality_beside_a_wall_and_an_inequality():
    """Problem 71 of Hock and Schittkowski, against SciPy's SLSQP."""
    from scipy.optimize import minimize as slsqp

    def cost(x):
        return x[0] * x[3] * x[:3].sum() + x[2]

    both = [NonlinearConstraint(np.prod, 25, np.inf), NonlinearConstraint(bowl, 40, 40)]
    best = minimize(cost, [(1, 5)] * 4, constraints=both, max_evaluations=4000, seed=0)
    exact = slsqp(cost, [1, 5, 5, 1], method="SLSQP", bounds=[(1, 5)] * 4, constraints=both)
    assert best.success
    assert bowl(best.x) == pytest.approx(40, rel=1e-8)
    assert best.fun == pytest.approx(exact.fun, rel=1e-4)


@pytest.mark.parametrize("motion", ["auto", *MOTIONS])
def test_every_motion_finds_a_small_feasible_region_and_keeps_whole_numbers(motion):
    swarm = Swarm(
        [(-50, 50), (-50.5, 50.5)],
        motion=motion,
        integrality=[False, True],
        constraints=lambda x: 9 - bowl(x - 30),
        max_evaluations=3000,
        seed=0,
    )
    while not swarm.done:
        points = swarm.ask()
        assert set(points[:, 1]) <= set(range(-50, 51))
        swarm.tell(bowl(points))
    assert swarm.result.success
    assert bowl(swarm.result.x - 30) <= 9


def test_an_infeasible_ending_is_no_success():
    best = minimize(bowl, SQUARE, constraints=lambda x: x[0] - 3, tol=1, target=99, seed=0)
    assert not best.success
    assert "no point met the constraints" in best.message
    assert (best.maxcv, best.fun) == (pytest.approx(1), bowl(best.x))
    stopped = minimize(bowl, SQUARE, constraints=lambda x: -1, callback=lambda result: True)
    assert not stopped.success
    assert "constraints" in stopped.message


def test_nan_breaks_a_constraint_and_infinity_meets_it():
    def odd(x):
        return np.nan if x[0] < 1 else np.inf

    best = minimize(bowl, SQUARE, constraints=odd, max_evaluations=3000, seed=0)
    assert best.fun == pytest.approx(1, abs=1e-3)


def test_whole_numbers_are_equally_likely_and_reach_their_ends():
    points = Swarm([(0.2, 3.9), (1.5, 2.5)], integrality=True, particles=3000, seed=0).ask()
    numbers, counts = np.unique(points[:, 0], return_counts=True)
    assert (numbers.tolist(), set(points[:, 1])) == ([1, 2, 3], {2})
    np.testing.assert_allclose(counts, 1000, atol=90)


def test_a_problem_of_whole_numbers_alone():
    goal = np.arange(-10, 10) * 4.7
    best = minimize(lambda x: bowl(x - goal - 0.15), [(-50, 50)] * 20, integrality=True, seed=0)
    assert best.x.tolist() == np.floor(goal + 0.65).tolist()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"constraints": 3}, "a constraint must be a function"),
        ({"constraints": {"type": "less", "fun": bowl}}, "'eq' or 'ineq'"),
        ({"constraints": lambda x: None}, "one real number"),
        ({"constraints": lambda x: x[0] > 0}, "not True or False"),
        ({"constraints": lambda x: x[0], "vectorized": True}, "for 30 points"),
        ({"constraints": NonlinearConstraint(bowl, 2, 1)}, "lb no more than ub"),
        ({"constraints": NonlinearConstraint(bowl, [0, 0, 0], 1)}, "3 limits"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "3 columns for 2 variables"),
        ({"integrality": [True] * 3}, "each of the 2 variables"),
        ({"integrality": [0, 2]}, "True or False"),
        ({"integrality": True, "bounds": [(0.2, 0.8)]}, "no whole number"),
        ({"integrality": True, "bounds": [(0.2, 1.8)]}, "fix every variable"),
    ],
)
def test_mistakes_are_named(arguments, cause):
    with pytest.raises(UsageError, match=cause):
        minimize(**{"fun": bowl, "bounds": SQUARE} | arguments)
