import doctest
import runpy
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import psolisa.swarm
from psolisa.errors import UsageError
from psolisa.swarm import MOTIONS, Swarm, ask_tell, minimize

BOX = [(-5, 5), (0, 1), (100, 300)]
every_motion = pytest.mark.parametrize("motion", ["auto", *MOTIONS])


def bowl(x):
    return (((x - [1, 0.25, 120]) / [10, 1, 200]) ** 2).sum(axis=-1)


def recorded(function):
    seen = []
    return seen, lambda x: seen.append(x.copy()) or function(x)


@every_motion
@pytest.mark.parametrize("budget", [1, 7, 1013])
def test_spends_its_budget_exactly_and_stays_in_bounds(motion, budget):
    seen, uphill = recorded(lambda x: -x.sum())
    best = minimize(uphill, BOX, motion=motion, max_evaluations=budget, seed=0)
    assert best.nfev == len(seen) == budget
    lower, upper = np.transpose(BOX)
    assert ((lower <= seen) & (seen <= upper)).all()
    assert best.fun == -best.x.sum() == min(-x.sum() for x in seen)


@every_motion
def test_finds_an_optimum_beside_a_region_of_nan(motion):
    def holed(x):
        return np.where(x[:, 0] < 0, np.nan, bowl(x) - 3)

    best = minimize(holed, BOX, motion=motion, max_evaluations=5000, seed=1, vectorized=True)
    assert best.success
    assert best.fun == pytest.approx(-3, abs=2e-3)


@every_motion
def test_a_seed_gives_one_run_by_every_route(motion):
    settings = {"motion": motion, "max_evaluations": 500}
    swarm = Swarm(BOX, seed=3, **settings)
    while not swarm.done:
        np.testing.assert_array_equal(swarm.ask(), swarm.ask())
        swarm.tell(bowl(swarm.ask()))
    for vectorized in (False, True):
        best = minimize(bowl, BOX, seed=3, vectorized=vectorized, **settings)
        np.testing.assert_array_equal(best.x, swarm.result.x)
    assert minimize(bowl, BOX, seed=4, **settings).fun != best.fun


@every_motion
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 0.0, 1e308])
def test_a_constant_function_does_no_harm(motion, value):
    seen, flat = recorded(lambda x: value)
    best = minimize(flat, [(0, 1)] * 2, motion=motion, max_evaluations=600, seed=0)
    assert best.success == (value < np.inf)
    assert best.fun == (value if best.success else np.inf)
    assert best.nfev == 600
    assert 0 <= np.min(seen) <= np.max(seen) <= 1


@pytest.mark.parametrize("boundary", ["clamp", "reflect", "wrap"])
def test_an_exploding_swarm_stays_in_bounds(boundary):
    seen, function = recorded(lambda x: x[0])
    wild = {"motion": "inertia", "inertia": 10, "velocity_limit": None, "particles": 3}
    minimize(function, [(1, 2)], boundary=boundary, max_evaluations=2000, seed=0, **wild)
    assert 1 <= np.min(seen) <= np.max(seen) <= 2


def test_a_swarm_lost_behind_its_walls_gives_up():
    best = minimize(bowl, BOX, motion="damped", dampening=2, velocity_limit=None, seed=0)
    assert not best.success
    assert "left the bounds" in best.message


def test_a_free_swarm_may_leave_the_bounds():
    best = minimize(lambda x: (x[0] - 2) ** 2, [(0, 1)], boundary="free", seed=0)
    assert best.x[0] == pytest.approx(2)


def test_runs_differ_without_a_seed():
    assert (Swarm(BOX).ask() != Swarm(BOX).ask()).any()


@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), KeyboardInterrupt()])
def test_exceptions_pass_through(error):
    def failing(x):
        raise error

    with pytest.raises(type(error)) as caught:
        minimize(failing, BOX)
    assert caught.value is error


def test_callback_sees_every_iteration_and_can_stop():
    history = []
    best = minimize(bowl, BOX, seed=0, callback=lambda r: history.append(r) or r.nit == 5)
    assert [r.nfev for r in history] == [30, 60, 90, 120, 150]
    assert all(r.fun == bowl(r.x) for r in history)
    assert (best.nit, best.success, best.message) == (5, True, "the callback stopped the run")
    assert minimize(bowl, BOX, callback=lambda r: next(iter(()))).nit == 1
    assert minimize(bowl, BOX, max_evaluations=90, callback=lambda r: 17).nit == 3


def test_patience_ends_a_run():
    best = minimize(lambda x: 1, BOX, patience=4)
    assert (best.nit, best.message) == (5, "the best value stopped improving")


@every_motion
def test_starts_on_x0_and_keeps_fixed_variables(motion):
    seen, function = recorded(bowl)
    bounds, start = [(-5, 5), (0.25, 0.25), (100, 300)], [1, 0.25, 120]
    best = minimize(function, bounds, motion=motion, x0=start, max_evaluations=300, seed=0)
    assert seen[0].tolist() == best.x.tolist() == start
    assert {x[1] for x in seen} == {0.25}


def test_the_function_may_scribble_on_its_argument():
    def scribbler(x):
        value, x[:] = bowl(x), 0
        return value

    settings = {"seed": 0, "max_evaluations": 300}
    assert minimize(scribbler, BOX, **settings).fun == minimize(bowl, BOX, **settings).fun


@pytest.mark.parametrize("wrap", [np.float32, Fraction, np.atleast_1d, round])
def test_accepts_any_real_number_and_scipy_bounds(wrap):
    bounds = SimpleNamespace(lb=[2, 2], ub=3)
    best = minimize(lambda x: wrap(x.sum()), bounds, max_evaluations=3000, seed=0)
    assert best.fun == pytest.approx(4, abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"bounds": []}, "bounds must be"),
        ({"bounds": (0, 1)}, "bounds must be"),
        ({"bounds": [(0, 1), (2,)]}, "bounds must be"),
        ({"bounds": [(0, None)]}, "bounds must be"),
        ({"bounds": [(0, 1), (1, 0)]}, r"bounds\[1\]"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": [(np.nan, 1)]}, "finite"),
        ({"bounds": [(1, 1)]}, "fix every variable"),
        ({"bounds": [(0, 1)] * 1000, "particles": 100_000}, "pass the limit"),
        ({"fun": 3}, "fun must be"),
        ({"fun": lambda x: None}, "real number"),
        ({"fun": lambda x: "1"}, "real number"),
        ({"fun": lambda x: 1j}, "real number"),
        ({"fun": lambda x: x}, "one value for each"),
        ({"fun": np.sum, "vectorized": True}, "axis 1"),
        ({"callback": 1}, "callback must be"),
        ({"x0": [0, 0, 0]}, "x0 must be"),
        ({"motion": "pso"}, "must be one of auto"),
        ({"topology": "mesh"}, "must be one of star"),
        ({"motion": "tribes", "topology": "ring"}, "no option 'topology'"),
        ({"motion": "paks", "inertia": 0.5}, "no option 'inertia'"),
        ({"steps": 5}, "no option 'steps'"),
        ({"particles": 0}, "particles"),
        ({"max_evaluations": None}, "max_evaluations"),
        ({"seed": -1}, "seed"),
        ({"neighbours": 3}, "even number"),
        ({"springs": 1.5}, "more than 4"),
        ({"springs": (1, 2, 3)}, "one number or two"),
        ({"velocity_limit": (0.5, 0.1)}, "velocity_limit"),
        ({"reduction": np.nan}, "reduction"),
        ({"scalar_random": "yes"}, "True or False"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(UsageError, match=cause):
        minimize(**{"fun": bowl, "bounds": BOX} | arguments)


def test_ask_and_tell_keep_their_order():
    swarm = Swarm(BOX, max_evaluations=30)
    with pytest.raises(UsageError, match="Call `ask`"):
        swarm.tell([1] * 30)
    points = swarm.ask()
    with pytest.raises(UsageError, match="each of 30 points"):
        swarm.tell([1] * 29)
    swarm.tell(bowl(points))
    assert swarm.result.fun == bowl(points).min()
    with pytest.raises(UsageError, match="is done"):
        swarm.ask()


def test_rules_load_without_numpy():
    code = "import sys, psolisa.swarm.rules; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_examples_run(capsys):
    for module in (psolisa.swarm, ask_tell):
        failed, attempted = doctest.testmod(module)
        assert attempted
        assert not failed
    runpy.run_path(str(Path(__file__).parents[2] / "examples/minimize.py"), run_name="__main__")
    assert "frequency 3.00" in capsys.readouterr().out
