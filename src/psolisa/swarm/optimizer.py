"""`minimize`: the loop around a `Swarm`."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from psolisa.errors import UsageError, check_integer
from psolisa.swarm.ask_tell import Swarm
from psolisa.swarm.constraints import Constraints
from psolisa.swarm.inputs import check_flag
from psolisa.swarm.result import Result
from psolisa.swarm.rules import MAX_EVALUATIONS
from psolisa.swarm.workers import Map, Objective, evaluator


def minimize(
    fun: Callable[..., Any],
    bounds: ArrayLike,
    *,
    args: object = (),
    motion: str = "auto",
    topology: str | None = None,
    particles: int | None = None,
    max_evaluations: int = 20_000,
    seed: int | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    constraints: object = (),
    tol: float | None = None,
    target: float | None = None,
    vectorized: bool = False,
    workers: int | Map = 1,
    callback: Callable[[Result], object] | None = None,
    history: bool = False,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Find the least value of `fun` within `bounds`, a (low, high) pair for each variable.

    After Ctrl-C, the KeyboardInterrupt's `result` holds the best point so far.

    Args:
        fun: Maps a point to a number. NaN counts as worst, and its exceptions pass through. It is
            called outside the bounds only with `boundary="free"` or `"soft"`.
        args: Further arguments for `fun`.
        motion: One of `MOTIONS` with its published settings, or "auto": a series of swarms that
            learn the function's axes, sized for the dimension and the budget.
        topology: One of `TOPOLOGIES`, in place of the motion's own.
        particles: The number of points in every iteration.
        max_evaluations: Exactly this many points are evaluated, unless the run is stopped.
        seed: The same seed gives the same run. None gives a new one.
        x0: A point to start on, or several, one to a row.
        integrality: True for each variable that must be a whole number.
        constraints: One or a list: functions of a point that must be 0 or more, or SciPy's
            constraint objects and dicts.
        tol: Stop once the swarm's values agree to within `tol * max(1, abs(best))`.
        target: Stop at a feasible value this low.
        vectorized: `fun` maps an array of shape (points, variables) to one of shape (points,).
            So do the constraints that are plain functions.
        workers: A number of processes, -1 for one a core, or a function like `map`. It does not
            change the result.
        callback: Gets the result so far after each iteration. It stops the run by returning True
            or raising StopIteration.
        history: Keep every iteration's points and values, in the result's `history`.
        progress: Show a progress bar.
        options: The motion's constants, the boundary rule and the tweaks: see
            docs/swarm-reference.md.
    """
    if not callable(fun):
        raise UsageError(f"fun must be a function, not {type(fun).__name__}")
    if callback is not None and not callable(callback):
        raise UsageError(f"callback must be a function, not {type(callback).__name__}")
    swarm = Swarm(
        bounds,
        motion=motion,
        topology=topology,
        particles=particles,
        max_evaluations=check_integer("max_evaluations", max_evaluations, 1, MAX_EVALUATIONS),
        seed=seed,
        x0=x0,
        integrality=integrality,
        constraints=Constraints(constraints, vectorized=vectorized),
        tol=tol,
        target=target,
        history=history,
        **options,
    )
    objective = Objective(fun, args if isinstance(args, tuple) else (args,), vectorized)
    bar = _progress_bar(max_evaluations) if check_flag("progress", progress) else _NO_BAR
    in_one_call = vectorized and workers == 1
    values: list[Any] = []
    try:
        with evaluator(objective, workers) as evaluate, bar as show:
            while not swarm.done:
                if in_one_call:
                    swarm.tell(fun(swarm.ask(), *objective.args))
                else:
                    evaluate(swarm.ask(), values)
                    swarm.tell(values)
                    values.clear()
                if show is not None:
                    show(swarm.result)
                if callback is not None and _wants_to_stop(callback, swarm.result):
                    return _stopped(swarm.result, "the callback stopped the run")
    except KeyboardInterrupt as interrupt:
        swarm._keep_partial(values)
        result = replace(_stopped(swarm.result, "the run was interrupted"), success=False)
        interrupt.result = result  # type: ignore[attr-defined]
        interrupt.add_note(
            f"The best value so far is {result.fun:g}, at {result.x}. This exception's `result` "
            "holds them; at a prompt, that is `sys.last_value.result`."
        )
        raise
    return swarm.result


def _stopped(result: Result, why: str) -> Result:
    return replace(result, message=why if result.success else f"{why}, and {result.message}")


def _wants_to_stop(callback: Callable[[Result], object], result: Result) -> bool:
    try:
        answer = callback(result)
    except StopIteration:
        return True
    # Only a real True: `lambda result: log.write(...)` returns a count, and means no harm.
    return isinstance(answer, bool | np.bool_) and bool(answer)


_NO_BAR = contextlib.nullcontext()


@contextlib.contextmanager
def _progress_bar(budget: int) -> Iterator[Callable[[Result], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(24), MofNCompleteColumn(), TimeRemainingColumn(), "{task.description}"
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task("", total=budget)

        def show(result: Result) -> None:
            status = "nothing feasible yet" if result.maxcv else f"best {result.fun:.6g}"
            bar.update(task, completed=result.nfev, description=status)

        yield show
