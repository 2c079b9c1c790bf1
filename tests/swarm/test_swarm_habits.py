"""What users of SciPy and pyswarms expect of an optimiser."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize

from psolisa.errors import PsolisaError, UsageError
from psolisa.swarm import MOTIONS, Swarm, minimize, scipy_method

BOX = [(-5, 5)] * 3
every_motion = pytest.mark.parametrize("motion", ["auto", *MOTIONS])


def bowl(x, centre=1):
    return ((x - centre) ** 2).sum(axis=-1)


def bumpy(x):
    return bowl(x) - 3 * np.cos(5 * x).sum(axis=-1)


def crash(x):
    os._exit(1)


@pytest.mark.parametrize("row", [list, np.array])
def test_lows_and_highs_in_two_dimensions_are_read_as_pairs_with_a_warning(row):
    with pytest.warns(UserWarning, match=r"x\[1\] from 5 to 8.*zip\(lows, highs\)") as caught:
        best = minimize(bowl, (row([0, 1]), row([5, 8])), max_evaluations=900, seed=0)
    assert [warning.filename for warning in caught] == [__file__]
    np.testing.assert_allclose(best.x, [1, 5], atol=0.01)


@pytest.mark.parametrize(
    "bounds",
    [
        [[0, 1], [5, 8]],
        ((0, 1), (5, 8)),
        ([-5, 5], [-5, 5]),
        ([0, 9], [1, 2]),
        ([0, 1], [1, 2]),  # both readings agree
        scipy.optimize.Bounds([0, 1], [5, 8]),
    ],
)
def test_clear_bounds_get_no_warning(bounds):
    with warnings.catch_warnings(action="error"):
        assert Swarm(bounds).ask().shape == (30, 2)


@pytest.mark.parametrize(
    "bounds", [([0], [1]), ([0] * 3, [1] * 3), ([-5, -5], [5, 5]), ([1, 0], [5, 8])]
)
def test_other_lows_and_highs_are_refused_with_the_cure(bounds):
    with pytest.raises(UsageError, match=r"zip\(lows, highs\)"):
        Swarm(bounds)


@pytest.mark.parametrize("calls", [0, 7, 100])
def test_an_interrupt_carries_every_evaluation_so_far(calls):
    seen = []

    def impatient(x):
        if len(seen) == calls:
            raise KeyboardInterrupt
        seen.append(bowl(x))
        return seen[-1]

    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(impatient, BOX, seed=0)
    result = caught.value.result
    assert (result.nfev, result.fun) == (calls, min(seen, default=np.inf))
    assert not result.success
    assert "interrupted" in result.message


@every_motion
def test_a_restored_swarm_goes_on_exactly_as_the_original(motion):
    settings = {"motion": motion, "max_evaluations": 9000 if motion == "auto" else 600, "seed": 0}
    original, restored = (Swarm(BOX, integrality=[0, 0, 1], **settings) for _ in range(2))
    while not original.done:
        points = pickle.loads(pickle.dumps(restored)).ask()
        np.testing.assert_array_equal(points, original.ask())
        restored.ask()
        restored = pickle.loads(pickle.dumps(restored))  # with points outstanding
        values = bumpy(points)
        for swarm in (original, restored):
            swarm.tell(values)
    assert restored.done
    assert repr(restored.result) == repr(original.result)


@pytest.mark.parametrize("args", [(2,), 2, [2, 2, 2]])
@pytest.mark.parametrize("vectorized", [False, True])
def test_args_reach_the_function(args, vectorized):
    best = minimize(bowl, BOX, args=args, vectorized=vectorized, max_evaluations=2000, seed=0)
    np.testing.assert_allclose(best.x, 2, atol=1e-3)


@pytest.mark.parametrize("vectorized", [False, True])
def test_workers_do_not_change_the_result(vectorized):
    def run(workers):
        settings = {"args": (2,), "vectorized": vectorized, "max_evaluations": 301, "seed": 0}
        best = minimize(bowl, BOX, workers=workers, **settings)
        return best.fun, best.nfev, *best.x

    with ThreadPoolExecutor(2) as threads:
        assert len({run(workers) for workers in (1, 2, -1, map, threads.map)}) == 1
    assert not multiprocessing.active_children()


def test_a_dask_client_can_be_the_workers():
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "n_workers": 1, "dashboard_address": None, "protocol": "inproc://"}
    with distributed.Client(**local) as client:
        spread = minimize(bowl, BOX, workers=client.map, max_evaluations=70, seed=0)
    assert spread.fun == minimize(bowl, BOX, max_evaluations=70, seed=0).fun


def test_failures_of_workers_are_named(monkeypatch):
    with pytest.raises(PsolisaError, match="worker process died"):
        minimize(crash, BOX, workers=2)
    with pytest.raises(TypeError, match="unsupported operand"):
        minimize(bowl, BOX, args=(None,), workers=2)
    spawn = multiprocessing.get_context("spawn")
    monkeypatch.setattr(multiprocessing, "get_context", lambda: spawn)
    with pytest.raises(UsageError, match="top level of a module"):
        minimize(lambda x: 0, BOX, workers=2)
    assert minimize(np.sum, BOX, workers=2, max_evaluations=40).nfev == 40


@pytest.mark.parametrize("motion", ["auto", "constricted", "paks"])
def test_tol_and_target_end_a_run_early(motion):
    def run(**stop):
        return minimize(bowl, BOX, motion=motion, vectorized=True, seed=0, history=True, **stop)

    loose, tight, aimed = run(tol=1e-3), run(tol=1e-9), run(target=1e-4)
    assert loose.nfev < tight.nfev < 20_000
    assert (loose.fun < 1e-3, tight.fun < 1e-9, tight.success) == (True, True, True)
    assert "tol" in tight.message
    assert "target" in aimed.message
    assert aimed.fun <= 1e-4 < min(step.values.min() for step in aimed.history[:-1])


@pytest.mark.parametrize("motion", ["auto", "paks"])
@pytest.mark.parametrize("count", [3, 45])
def test_several_starting_points_are_evaluated_first(motion, count):
    starts = np.random.default_rng(0).uniform(-5, 5, (count, 3))
    np.testing.assert_array_equal(Swarm(BOX, motion=motion, x0=starts).ask()[:count], starts)


def test_history_holds_every_point_but_only_if_asked():
    best = minimize(bowl, BOX, max_evaluations=500, history=True)
    points, values = map(np.concatenate, zip(*best.history, strict=True))
    assert (len(best.history), len(points), values.min()) == (best.nit, 500, best.fun)
    np.testing.assert_array_equal(bowl(points), values)
    assert minimize(bowl, BOX, max_evaluations=5).history is None


def test_progress_goes_to_standard_error(capsys):
    best = minimize(bowl, BOX, max_evaluations=500, progress=True)
    out, err = capsys.readouterr()
    assert (out, "500/500" in err, f"best {best.fun:.6g}" in err) == ("", True, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"workers": 0}, "workers"),
        ({"workers": "all"}, "workers"),
        ({"workers": lambda task, shares: []}, "one value for each"),
        ({"tol": -1}, "tol"),
        ({"target": np.nan}, "target"),
        ({"history": "yes"}, "history"),
        ({"progress": "yes"}, "progress"),
        ({"x0": np.zeros((8, 3)), "particles": 7}, "x0 has 8 points"),
        ({"x0": np.zeros((2, 3)), "motion": "tribes"}, "only 1"),
        ({"x0": [[0, 0, 0], [0, 0, 9]]}, "within the bounds"),
    ],
)
def test_mistakes_are_named(arguments, cause):
    with pytest.raises(UsageError, match=cause):
        minimize(bowl, BOX, **arguments)


def through_scipy(**arguments):
    usual = {"bounds": BOX, "options": {"seed": 0, "maxfev": 3000}}
    return scipy.optimize.minimize(bowl, [0, 0, 9], method=scipy_method, **usual | arguments)


def test_as_a_method_of_scipy():
    above = {"type": "ineq", "fun": lambda x: x[0] - 3}
    best = through_scipy(args=(2,), constraints=above, bounds=scipy.optimize.Bounds(-5, 5))
    assert isinstance(best, scipy.optimize.OptimizeResult)
    assert (best.success, best.status, best.nfev) == (True, 0, 3000)
    np.testing.assert_allclose(best.x, [3, 2, 2], atol=0.01)
    assert through_scipy(tol=1e-3, jac=lambda x: x).nfev < 3000
    assert through_scipy(options={"maxiter": 4}).nit == 4
    with pytest.raises(UsageError, match="Give bounds"):
        through_scipy(bounds=None)


def test_both_of_scipys_callbacks():
    def stop(intermediate_result):
        if intermediate_result.fun < 0.1:
            raise StopIteration

    points = []
    best = through_scipy(callback=points.append)
    assert (len(points), points[-1].tolist()) == (best.nit, best.x.tolist())
    assert through_scipy(callback=stop).nit < best.nit


def test_scipy_stays_optional():
    code = "from psolisa.swarm import *; minimize(sum, [(0, 1)], constraints=sum, tol=1)"
    check = "import sys; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", f"{code}; {check}"]).returncode == 0
