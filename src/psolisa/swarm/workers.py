"""Calling a user's function on many points: here, in other processes, or through a `map`."""

import contextlib
import pickle
import signal
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from psolisa.errors import PsolisaError, UsageError, check_integer
from psolisa.limits import MAX_THREADS
from psolisa.native import core_count
from psolisa.swarm.inputs import Doubles, read_values

Map = Callable[[Any, list[Doubles]], Iterable[Any]]
# Appends each point's value to a list as it arrives, so that an interrupt loses none.
Evaluate = Callable[[Doubles, list[Any]], None]


class Objective(NamedTuple):
    """A function with its extra arguments, in a form that can be pickled."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool

    def values(self, points: Doubles) -> list[Any]:
        if self.vectorized:
            return list(read_values(self.fun(points, *self.args), len(points)))
        return [self.fun(point, *self.args) for point in points]


@contextlib.contextmanager
def evaluator(objective: Objective, workers: int | Map) -> Iterator[Evaluate]:
    """Yield what evaluates points, and afterwards stop any processes that it started."""
    if callable(workers):
        yield _through(workers, objective.values, MAX_THREADS)
        return
    count = core_count() if workers == -1 else workers
    if check_integer("workers, unless -1 or a map function,", count, 1, MAX_THREADS) == 1:

        def evaluate(points: Doubles, values: list[Any]) -> None:
            fun, args, _ = objective
            for point in points:
                values.append(fun(point, *args))

        yield evaluate
        return
    with _processes(objective, count) as pool_map:
        # A few shares each even out slow points. A vectorised function prefers large ones.
        yield _through(pool_map, _in_worker, count if objective.vectorized else 4 * count)


def _through(mapper: Map, task: Callable[[Doubles], list[Any]], shares: int) -> Evaluate:
    def evaluate(points: Doubles, values: list[Any]) -> None:
        for answer in mapper(task, np.array_split(points, min(shares, len(points)))):
            values += answer.result() if hasattr(answer, "result") else answer  # as from Dask

    return evaluate


@contextlib.contextmanager
def _processes(objective: Objective, count: int) -> Iterator[Map]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    context = multiprocessing.get_context()
    if context.get_start_method() != "fork":
        try:
            pickle.dumps(objective)
        except (AttributeError, TypeError, pickle.PicklingError) as error:
            raise UsageError(
                f"workers={count} sends fun and args to other processes, but they cannot be "
                f"pickled ({error}). Define fun at the top level of a module."
            ) from error
    pool = ProcessPoolExecutor(count, context, initializer=_start_worker, initargs=(objective,))
    try:
        yield pool.map
    except BrokenProcessPool as error:
        raise PsolisaError(
            "a worker process died. Either fun crashed it, or the script calls minimize outside "
            '`if __name__ == "__main__":`.'
        ) from error
    else:
        pool.shutdown()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # an error need not wait for slow points


_objective: Objective  # set in each worker, so that large `args` travel once


def _start_worker(objective: Objective) -> None:
    global _objective
    _objective = objective
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker without a traceback


def _in_worker(points: Doubles) -> list[Any]:
    return _objective.values(points)
