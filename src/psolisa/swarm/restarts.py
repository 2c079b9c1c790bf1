"""The restart schedule of `auto`: a series of swarms, each ended once it has no more to gain.

Every choice rests on the order of values or on ratios, so a function's scale does not matter.
docs/swarm-reference.md describes the phases.
"""

import math
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from psolisa.swarm.flight import Flight
from psolisa.swarm.inputs import Doubles
from psolisa.swarm.rules import phase_rules

USUAL_PARTICLES = 30
FEWEST_PARTICLES = 6  # with fewer there is nothing to learn axes from
_MOST_COORDINATES = 2**21  # in one swarm that has grown
_MAX_ROTATING_DIMENSIONS = 200
_CHECK_EVERY = 4  # steps
_FLAT = 1e-13  # values this close, relative to their size, differ by rounding alone
_COLLAPSED = 1e-24  # of each width
_LONG_MOVE = 0.02  # of a width: a shorter move along a coordinate stays in the same basin
# These names are part of a pickled Swarm's state. See STATE_VERSION.
_SAVED = (
    *("lower", "upper", "key", "starts", "particles", "left", "patience", "rotates", "small"),
    *("phases", "rounds", "idle", "earlier_best", "earlier_value", "least", "values"),
)
_SAVED_OF_MONITOR = ("steps", "gained", "least", "median", "previous", "anchor")


class Phase(NamedTuple):
    motion: str
    particles: int
    size: float = 0  # CMA-ES's first step size, as a share of each width
    start: Literal["anywhere", "best", "last"] = "anywhere"  # the best of all, or of the last
    steps: float = math.inf
    # It gives up once its values spread over less than this share of its lag behind the best.
    give_up: float = 0.2


class _PhaseMonitor:
    """Decides when a phase ends."""

    def __init__(self, phase: Phase, flight: Flight, widths: Doubles) -> None:
        self._phase, self._flight, self._widths = phase, flight, widths
        self._steps = self._gained = 0
        self._least = self._median = self._previous = math.inf
        self._anchor = flight.best

    def is_finished(self, values: Doubles, earlier: float) -> bool:
        """Call after each step. `earlier` is the best value of the earlier phases."""
        self._steps += 1
        if self._steps >= self._phase.steps:
            return True
        if self._steps % _CHECK_EVERY:
            return False
        if self._phase.motion == "coordinate_search":
            return self._long_moves_have_stopped()
        ranked = np.sort(values)
        least, median = float(ranked[0]), float(ranked[len(ranked) // 2])
        spread = max(median, self._previous) - min(least, self._previous)
        self._previous = least
        return (
            spread <= _FLAT * abs(least)
            or spread < self._phase.give_up * (self._flight.best_value - earlier)
            or self._has_stagnated(least, median)
            or (self._steps % (16 * _CHECK_EVERY) == 0 and self._has_collapsed())
        )

    def _long_moves_have_stopped(self) -> bool:
        """A long move that helps shows that the variables are separable, and earns more tries."""
        best = self._flight.best
        if (abs(best - self._anchor) > _LONG_MOVE * self._widths).any():
            self._anchor, self._gained = best, self._steps
        tries_a_variable = (self._steps - self._gained) * self._phase.particles / len(best)
        return tries_a_variable > (200 if self._gained else 100)

    def _has_stagnated(self, least: float, median: float) -> bool:
        if least < self._least or median < self._median:
            self._gained = self._steps
            self._least, self._median = min(self._least, least), min(self._median, median)
        return self._steps - self._gained > 30 + 120 * len(self._widths) / self._phase.particles

    def _has_collapsed(self) -> bool:
        """Near a least value of 0 at the origin, rounding never flattens the values."""
        return bool((np.ptp(self._flight.points(), axis=0) <= _COLLAPSED * self._widths).all())


class RestartSchedule:
    """It has the methods of one `Flight`. `particles` fixes the size of every phase."""

    def __init__(
        self,
        lower: Doubles,
        upper: Doubles,
        key: int,
        starts: Doubles,
        particles: int | None,
        budget: float,
        patience: int,
    ) -> None:
        self._lower, self._upper, self._key, self._starts = lower, upper, key, starts
        self._particles, self._left, self._patience = particles, budget, patience or math.inf
        dims = len(lower)
        # Axes that rotate have D^2 / 2 numbers to learn, which takes evaluations as well as time.
        self._rotates = dims <= _MAX_ROTATING_DIMENSIONS and budget >= 4 * dims**2
        self._small = FEWEST_PARTICLES + 2 * int(1.5 * math.log(dims))
        self._phases = self._rounds = self._idle = 0
        self._waiting: list[Phase] = []
        self._earlier_best, self._earlier_value = lower, math.inf  # of the phases that are over
        self._least = math.inf  # of this one too
        self._values = np.empty(0)
        size = max(USUAL_PARTICLES, len(starts))
        self._start(Phase("aligned", size, steps=3 if budget < 2000 else 5), starts)

    def saved(self) -> dict[str, Any]:
        return {name: getattr(self, f"_{name}") for name in _SAVED} | {
            "phases_due": [tuple(phase) for phase in (self._phase, *self._waiting)],
            "flight": self._flight.saved(),
            "monitor": {name: getattr(self._monitor, f"_{name}") for name in _SAVED_OF_MONITOR},
        }

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Self:
        self = cls.__new__(cls)
        vars(self).update({f"_{name}": saved[name] for name in _SAVED})
        self._phase, *self._waiting = (Phase(*fields) for fields in saved["phases_due"])
        self._flight = Flight.restored(saved["flight"])
        self._monitor = _PhaseMonitor(self._phase, self._flight, self._upper - self._lower)
        vars(self._monitor).update({f"_{n}": saved["monitor"][n] for n in _SAVED_OF_MONITOR})
        return self

    @property
    def stalled(self) -> bool:
        return self._idle >= self._patience

    def points(self) -> Doubles:
        return self._flight.points()

    def learn(self, values: Doubles) -> None:
        self._flight.learn(values)
        self._left -= len(values)
        self._values = values
        self._idle += 1
        if (value := self._flight.best_value) < self._least:
            self._least, self._idle = value, 0

    def move(self) -> bool:
        if not self._monitor.is_finished(self._values, self._earlier_value):
            return self._flight.move()
        point, value = self._flight.best, self._flight.best_value
        if value < self._earlier_value:
            self._earlier_best, self._earlier_value = point, value
            if self._phase.motion == "coordinate_search":  # it finds basins, but not their minima
                self._waiting.insert(0, Phase("cma_es", self._small, 0.003, "best"))
        self._waiting = self._waiting or self._next_round()
        phase = self._waiting.pop(0)
        if phase.start == "best":
            point, value = self._earlier_best, self._earlier_value
        if phase.start == "anywhere" or value == math.inf:
            self._start(phase, self._starts[:0])
        else:
            self._start(phase, point[None], value)
        return True

    def _next_round(self) -> list[Phase]:
        """One wide CMA-ES, larger each round, for the global trend; then small restarts."""
        self._rounds += 1
        dims = len(self._lower)
        wide = min(0.2, 2 / math.sqrt(dims))
        if self._rounds == 1:
            unbeaten = (self._starts == self._earlier_best).all(axis=1).any()
            particles = self._affordable(USUAL_PARTICLES, steps=60 * dims)
            phases = [
                Phase("cma_es", particles, 0.02 if unbeaten else wide, "best"),
                Phase("coordinate_search", USUAL_PARTICLES, start="best"),
            ]
        else:
            wanted = USUAL_PARTICLES * 2 ** min(self._rounds - 1, 6)
            particles = self._affordable(wanted, 30 * math.sqrt(dims))
            phases = [Phase("cma_es", particles, wide, give_up=0.03)]
        return [
            *phases,
            Phase("aligned", USUAL_PARTICLES, steps=60 * self._rounds),
            Phase("cma_es", self._small, 0.02, "last"),
            Phase("cma_es", self._small, 0.1),
            Phase("cma_es", self._small, 0.05),
        ]

    def _affordable(self, particles: int, steps: float) -> int:
        most = min(self._left / steps, _MOST_COORDINATES / len(self._lower))
        return int(max(min(particles, most), self._small))

    def _start(self, phase: Phase, starts: Doubles, known: float | None = None) -> None:
        """`known` is the value of the one start, which then need not be evaluated again."""
        phase = phase._replace(particles=self._particles or phase.particles)
        if phase.motion == "coordinate_search":  # leave CMA-ES enough to refine what it finds
            phase = phase._replace(steps=0.75 * self._left / phase.particles)
        self._phase = phase
        rules = phase_rules(phase.motion, phase.particles, phase.size)
        key = int(np.random.SeedSequence([self._key, self._phases]).generate_state(1)[0])
        self._phases += 1
        self._flight = Flight(rules, self._lower, self._upper, key, rotates=self._rotates)
        self._flight.start_on(starts)
        if known is not None:
            self._flight.learn(np.array([known]))
            self._flight.move()
        self._monitor = _PhaseMonitor(phase, self._flight, self._upper - self._lower)
