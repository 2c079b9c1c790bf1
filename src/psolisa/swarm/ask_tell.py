"""`Swarm`: the optimiser, for a caller who runs the loop."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from psolisa.errors import PsolisaError, UsageError, check_choice, check_integer, check_number
from psolisa.swarm.constraints import Constraints, scores
from psolisa.swarm.flight import Flight
from psolisa.swarm.inputs import Doubles, check_flag, read_values
from psolisa.swarm.itinerary import upgraded
from psolisa.swarm.restarts import FEWEST_PARTICLES, USUAL_PARTICLES, RestartSchedule
from psolisa.swarm.result import Iteration, Result
from psolisa.swarm.rules import (
    MAX_EVALUATIONS,
    MAX_PARTICLES,
    MAX_STEPS,
    MOTIONS,
    check_options,
    default_options,
    make_rules,
    usual_particles,
)
from psolisa.swarm.space import Space

# Of a pickled Swarm. To change what is saved, raise it, and upgrade older states in __setstate__.
STATE_VERSION = 1
_SAVED = ("tol", "target", "budget", "evaluations", "iterations", "asked", "ending", "lost")
_USUAL_STEPS = 1000  # the span of an inertia schedule when there is no budget
_AGREEING_STEPS = 10  # in a row, before `tol` is met


class _Best(NamedTuple):
    point: Doubles
    score: float = math.inf  # the value, unless a constraint is broken
    value: float = math.inf
    violation: float = 0.0


class Swarm:
    """A swarm whose caller does the evaluating. Pickled and restored, it goes on the same way.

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
        integrality: ArrayLike | None = None,
        constraints: object = (),
        tol: float | None = None,
        target: float | None = None,
        history: bool = False,
        **options: Any,
    ) -> None:
        self._space = Space(bounds, integrality)
        self._constraints = (
            constraints if isinstance(constraints, Constraints) else Constraints(constraints)
        )
        self._tol = None if tol is None else check_number("tol", tol, 0)
        self._target = None if target is None else check_number("target", target, -math.inf)
        self._history: list[Iteration] | None = [] if check_flag("history", history) else None
        if max_evaluations is not None:
            max_evaluations = check_integer("max_evaluations", max_evaluations, 1, MAX_EVALUATIONS)
        if seed is not None:
            seed = check_integer("seed", seed, 0)
        if topology is not None:
            options["topology"] = topology
        starts = self._space.starts(x0)
        key = int(np.random.SeedSequence(seed).generate_state(1)[0])
        self._flight = _new_flight(
            motion, self._space, key, starts, particles, max_evaluations, options
        )

        self._budget = max_evaluations or math.inf
        self._evaluations = self._iterations = 0
        self._asked: Doubles | None = None
        self._best = _Best(self._space.points(self._flight.points())[0])
        self._recent: deque[float] = deque(maxlen=_AGREEING_STEPS)
        self._ending = ""
        self._lost = False

    def __getstate__(self) -> dict[str, Any]:
        """Built-in types, arrays and the user's own objects, so that our classes may change."""
        state = {name: getattr(self, f"_{name}") for name in _SAVED}
        state |= {
            "space": (np.transpose(self._space.given), self._space.whole),
            "constraints": self._constraints.saved(),
            "flight": self._flight.saved(),
            "best": tuple(self._best),
            "recent": list(self._recent),
            "history": None if self._history is None else list(map(tuple, self._history)),
        }
        ours = {f"_{name}" for name in state}
        others = {name: value for name, value in vars(self).items() if name not in ours}
        return state | {"version": STATE_VERSION, "others": others}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = upgraded(state) if "_flight" in state else state
        if state["version"] > STATE_VERSION:
            raise PsolisaError("this swarm was saved by a newer PSOlisa. Upgrade PSOlisa.")
        vars(self).update(state["others"] | {f"_{name}": state[name] for name in _SAVED})
        self._space = Space(*state["space"])
        self._constraints = Constraints.restored(state["constraints"])
        kind = RestartSchedule if "monitor" in state["flight"] else Flight
        self._flight = kind.restored(state["flight"])
        self._best, self._recent = _Best(*state["best"]), deque(state["recent"], _AGREEING_STEPS)
        self._history = state["history"] and [Iteration(*fields) for fields in state["history"]]

    @property
    def done(self) -> bool:
        """Whether the budget or the patience has run out, or `target` or `tol` is met."""
        return bool(self._ending)

    @property
    def result(self) -> Result:
        """The best point so far. Its value is infinite until one that is not has been told."""
        point, _, value, violation = self._best
        failure = ""
        if violation:
            failure = f"no point met the constraints; the best misses one by {violation:.3g}"
        elif value == math.inf:
            failure = "no finite value was found"
        return Result(
            x=point.copy(),
            fun=value,
            nfev=self._evaluations,
            nit=self._iterations,
            success=not (failure or self._lost),
            message=failure or self._ending or "running",
            maxcv=violation,
            history=None if self._history is None else tuple(self._history),
        )

    def ask(self) -> Doubles:
        """The points to evaluate, one to a row. Asking again before `tell` gives the same ones.

        Their number can change from one call to the next, but there is always at least one.
        """
        if self._ending:
            raise UsageError(f"the swarm is done: {self._ending}. Check `done` before `ask`.")
        if self._asked is None:
            points = self._space.points(self._flight.points())
            if len(points) > (left := self._budget - self._evaluations):
                points = points[: int(left)]
            self._constraints.meet_equalities(points, self._space)
            self._asked = points
        return self._asked.copy()

    def tell(self, values: ArrayLike) -> None:
        """Give the values of the points last asked for, in their order. NaN counts as worst."""
        if self._asked is None:
            raise UsageError("no points are waiting for values. Call `ask` before each `tell`.")
        order = self._record(self._asked, read_values(values, len(self._asked)))
        self._flight.learn(order)
        best = self._best
        if self._target is not None and best.value <= self._target and not best.violation:
            self._ending = "the target value was reached"
        elif self._tol is not None and self._agrees(order, self._tol):
            self._ending = "the swarm's values agree to within tol"
        elif self._evaluations >= self._budget:
            self._ending = "the evaluation budget is spent"
        elif self._flight.stalled:
            self._ending = "the best value stopped improving"
        elif not self._flight.move():
            self._lost = True
            self._ending = "every particle left the bounds and stayed outside"

    def _keep_partial(self, values: list[Any]) -> None:
        """Keep the first few values of an iteration that was cut short."""
        if values and self._asked is not None:
            self._record(self._asked[: len(values)], read_values(values, len(values)))

    def _record(self, points: Doubles, values: Doubles) -> Doubles:
        """Note some evaluations, and return the scores by which the engine is to order them."""
        violations = self._constraints.violations(points) if self._constraints else None
        order = values if violations is None else scores(values, violations)
        i = order.argmin()
        if math.isnan(order[i]):
            i = np.fmin(order, np.inf).argmin()
        if order[i] < self._best.score:
            value = math.inf if math.isnan(values[i]) else float(values[i])
            violation = 0.0 if violations is None else float(violations[i].max(initial=0))
            self._best = _Best(points[i], float(order[i]), value, violation)
        if self._history is not None:
            self._history.append(Iteration(points.copy(), values.copy()))
        self._asked = None
        self._evaluations += len(points)
        self._iterations += 1
        return order

    def _agrees(self, order: Doubles, tol: float) -> bool:
        """Whether each recent step's least value, and half of this step's, are near the best."""
        ranked = np.sort(order)
        self._recent.append(float(ranked[0]))
        if len(self._recent) < _AGREEING_STEPS or self._best.violation:
            return False
        best, middle = self._best.score, float(ranked[(len(ranked) - 1) // 2])
        return all(value - best <= tol * max(1, abs(best)) for value in (middle, *self._recent))


def _new_flight(
    motion: str,
    space: Space,
    key: int,
    starts: Doubles,
    particles: int | None,
    budget: int | None,
    options: dict[str, Any],
) -> Flight | RestartSchedule:
    check_choice("motion", motion, ("auto", *MOTIONS))
    if particles is not None:
        particles = check_integer("particles", particles, 1, MAX_PARTICLES)
    room = 1 if motion == "tribes" else particles or MAX_PARTICLES
    if len(starts) > room:
        raise UsageError(f"x0 has {len(starts):,} points, but the swarm starts with only {room:,}")
    usual = USUAL_PARTICLES if motion == "auto" else usual_particles(motion)
    size = particles or max(usual, len(starts))
    if motion == "auto":
        if set(options) <= {"patience"} and size >= FEWEST_PARTICLES:
            patience = check_integer("patience", options.get("patience", 0), 0, MAX_STEPS)
            return RestartSchedule(*space.box, key, starts, particles, budget or math.inf, patience)
        # The options describe one classical swarm, so use one.
        motion, options = "constricted", {"topology": "ring", "neighbours": 4} | options
    check_options(motion, options)
    if default_options(motion)["boundary"] == "free":
        options = {"boundary": "reflect"} | options
    steps = _USUAL_STEPS if budget is None else (budget - 1) // size
    flight = Flight(make_rules(motion, particles=size, steps=steps, **options), *space.box, key)
    flight.start_on(starts)
    return flight
