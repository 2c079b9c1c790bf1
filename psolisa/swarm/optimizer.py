"""`minimize`, and the ask-and-tell `Swarm` beneath it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from psolisa.errors import UsageError, check_choice, check_integer
from psolisa.native import kernels
from psolisa.swarm.inputs import Doubles, read_bounds, read_start, read_values
from psolisa.swarm.rules import (
    MAX_EVALUATIONS,
    MOTIONS,
    Rules,
    check_options,
    default_options,
    make_rules,
    usual_particles,
)

_USUAL_STEPS = 1000  # the span of an inertia schedule when there is no budget
_LOST_STEPS = 10_000  # with every particle behind an invisible wall, before giving up


@dataclass(frozen=True, eq=False)
class Result:
    """The best point so far. The fields are named as in `scipy.optimize`."""

    x: Doubles
    fun: float
    nfev: int
    nit: int
    success: bool
    message: str


class Swarm:
    """A swarm whose caller does the evaluating.

    >>> swarm = Swarm([(-5, 5)] * 3, max_evaluations=3000, seed=1)
    >>> while not swarm.done:
    ...     points = swarm.ask()
    ...     swarm.tell((points**2).sum(axis=1))
    >>> swarm.result.nfev
    3000

    The arguments are those of `minimize`, but without `max_evaluations` there is no budget.
    """

    def __init__(
        self,
        bounds: ArrayLike,
        *,
        motion: str = "auto",
        topology: str | None = None,
        particles: int | None = None,
        max_evaluations: int | None = None,
        seed: int | None = None,
        x0: ArrayLike | None = None,
        **options: Any,
    ) -> None:
        self._lower, upper = read_bounds(bounds)
        self._free = np.flatnonzero(self._lower < upper)  # the engine never sees a fixed variable
        if max_evaluations is not None:
            max_evaluations = check_integer("max_evaluations", max_evaluations, 1, MAX_EVALUATIONS)
        if seed is not None:
            seed = check_integer("seed", seed, 0)
        if topology is not None:
            options["topology"] = topology
        rules = _choose_rules(motion, particles, max_evaluations, options)
        dims = len(self._free)
        rules.storage(dims)

        key = int(np.random.SeedSequence(seed).generate_state(1)[0])
        self._engine = kernels().Stepper(
            rules.record, self._lower[self._free], upper[self._free], key
        )
        if x0 is not None:
            self._engine.storage[:dims] = read_start(x0, self._lower, upper)[self._free]
            self._engine.begin()
        self._best = self._engine.storage[4 * rules.particles * dims :][:dims]
        self._budget = max_evaluations or math.inf
        self._evaluations = self._iterations = self._asked = 0
        self._ending = ""
        self._lost = False

    @property
    def done(self) -> bool:
        """Whether the budget or the patience has run out."""
        return bool(self._ending)

    @property
    def result(self) -> Result:
        """The best point so far. Its value is infinite until one that is not has been told."""
        value = self._engine.best_value
        found = value < math.inf
        return Result(
            x=self._with_fixed(self._best.copy()),
            fun=value,
            nfev=self._evaluations,
            nit=self._iterations,
            success=found and not self._lost,
            message=(self._ending or "running") if found else "no finite value was found",
        )

    def ask(self) -> Doubles:
        """The points to evaluate, one to a row. Asking again before `tell` gives the same ones.

        There are fewer than `particles` at the end of the budget, behind an invisible wall, and
        with TRIBES; but never none.
        """
        if self._ending:
            raise UsageError(f"the swarm is done: {self._ending}. Check `done` before `ask`.")
        self._asked = int(min(self._engine.due, self._budget - self._evaluations))
        points = np.empty((self._asked, len(self._free)))
        self._engine.fill(points)
        return self._with_fixed(points)

    def tell(self, values: ArrayLike) -> None:
        """Give the values of the points last asked for, in their order. NaN counts as worst."""
        if not self._asked:
            raise UsageError("no points are waiting for values. Call `ask` before each `tell`.")
        self._engine.learn(read_values(values, self._asked))
        self._evaluations += self._asked
        self._iterations += 1
        self._asked = 0
        if self._evaluations >= self._budget:
            self._ending = "the evaluation budget is spent"
        elif self._engine.stalled:
            self._ending = "the best value stopped improving"
        else:
            self._move()

    def _move(self) -> None:
        for _ in range(_LOST_STEPS):
            self._engine.move()
            if self._engine.due:
                return
            self._engine.learn(np.empty(0))
        self._lost = True
        self._ending = "every particle left the bounds and stayed outside"

    def _with_fixed(self, points: Doubles) -> Doubles:
        if len(self._free) == len(self._lower):
            return points
        whole = np.tile(self._lower, (*points.shape[:-1], 1))
        whole[..., self._free] = points
        return whole


def _choose_rules(
    motion: str, particles: int | None, budget: int | None, options: dict[str, Any]
) -> Rules:
    size = usual_particles(check_choice("motion", motion, ("auto", *MOTIONS)))
    if motion == "auto":
        motion, size = "constricted", 30
        options = {"topology": "ring", "neighbours": 4} | options
    check_options(motion, options)
    if default_options(motion)["boundary"] == "free":
        options = {"boundary": "reflect"} | options
    if particles is not None:
        size = check_integer("particles", particles, 1)
    steps = _USUAL_STEPS if budget is None else (budget - 1) // size
    return make_rules(motion, particles=size, steps=steps, **options)


def minimize(
    fun: Callable[[Doubles], Any],
    bounds: ArrayLike,
    *,
    motion: str = "auto",
    topology: str | None = None,
    particles: int | None = None,
    max_evaluations: int = 20_000,
    seed: int | None = None,
    x0: ArrayLike | None = None,
    vectorized: bool = False,
    callback: Callable[[Result], object] | None = None,
    **options: Any,
) -> Result:
    """Find the least value of `fun` within `bounds`, a (low, high) pair for each variable.

    Args:
        fun: Maps a point to a number. NaN counts as worst, and its exceptions pass through. It is
            called outside the bounds only with `boundary="free"` or `"soft"`.
        motion: One of `MOTIONS` with its published settings, or "auto": 30 constricted particles
            on a ring, with four neighbours each.
        topology: One of `TOPOLOGIES`, in place of the motion's own.
        max_evaluations: Exactly this many points are evaluated, unless the run is stopped.
        seed: The same seed gives the same run. None gives a new one.
        x0: A point for the first particle to start on.
        vectorized: `fun` maps an array of shape (points, variables) to one of shape (points,).
        callback: Gets the result so far after each iteration. It stops the run by returning True
            or raising StopIteration.
        options: The motion's constants, the boundary rule and the tweaks: see docs/swarm.md.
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
        **options,
    )
    while not swarm.done:
        points = swarm.ask()
        swarm.tell(fun(points) if vectorized else [fun(point) for point in points])
        if callback is not None and _wants_to_stop(callback, swarm.result):
            return replace(swarm.result, message="the callback stopped the run")
    return swarm.result


def _wants_to_stop(callback: Callable[[Result], object], result: Result) -> bool:
    try:
        answer = callback(result)
    except StopIteration:
        return True
    # Only a real True: `lambda result: log.write(...)` returns a count, and means no harm.
    return isinstance(answer, bool | np.bool_) and bool(answer)
