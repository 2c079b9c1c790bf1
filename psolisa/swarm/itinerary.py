"""What `auto` flies: a series of flights, or legs, each ended once it has nothing more to gain.

Every choice rests on the order of values or on ratios, so a function's scale does not matter.
docs/swarm-reference.md describes the legs.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from psolisa.swarm.flight import Flight
from psolisa.swarm.inputs import Doubles
from psolisa.swarm.rules import leg_rules

USUAL_PARTICLES = 30
FEWEST_PARTICLES = 6  # with fewer there is nothing to learn axes from
_MOST_COORDINATES = 2**21  # in one swarm that has grown
_MOST_TURNING_DIMENSIONS = 200
_REVIEW = 4  # steps from one look at a leg's progress to the next
_FLAT = 1e-13  # values this close, relative to their size, differ by rounding alone
_COLLAPSED = 1e-24  # of each width
_LEAP = 0.02  # of a width: a shorter move by a probe stays in the same hollow


class Leg(NamedTuple):
    motion: str
    particles: int
    size: float = 0  # of a cloud at first, as a share of each width
    start: Literal["anywhere", "best", "last"] = "anywhere"  # the best of all legs, or of the last
    steps: float = math.inf
    # It gives up once its values spread over less than this share of its lag behind the best.
    hope: float = 0.2


class _Review:
    """Decides when a leg is spent."""

    def __init__(self, leg: Leg, flight: Flight, widths: Doubles) -> None:
        self._leg, self._flight, self._widths = leg, flight, widths
        self._steps = self._gained = 0
        self._least = self._middle = self._previous = math.inf
        self._anchor = flight.best

    def is_spent(self, values: Doubles, record: float) -> bool:
        """Call after each step. `record` is the best value of the earlier legs."""
        self._steps += 1
        if self._steps >= self._leg.steps:
            return True
        if self._steps % _REVIEW:
            return False
        if self._leg.motion == "probe":
            return self._has_stopped_leaping()
        ranked = np.sort(values)
        least, middle = float(ranked[0]), float(ranked[len(ranked) // 2])
        spread = max(middle, self._previous) - min(least, self._previous)
        self._previous = least
        return (
            spread <= _FLAT * abs(least)
            or spread < self._leg.hope * (self._flight.best_value - record)
            or self._has_stagnated(least, middle)
            or (self._steps % (16 * _REVIEW) == 0 and self._has_collapsed())
        )

    def _has_stopped_leaping(self) -> bool:
        """A leap that pays shows that the variables act apart, and earns more tries."""
        best = self._flight.best
        if (abs(best - self._anchor) > _LEAP * self._widths).any():
            self._anchor, self._gained = best, self._steps
        tries_a_variable = (self._steps - self._gained) * self._leg.particles / len(best)
        return tries_a_variable > (200 if self._gained else 100)

    def _has_stagnated(self, least: float, middle: float) -> bool:
        if least < self._least or middle < self._middle:
            self._gained = self._steps
            self._least, self._middle = min(self._least, least), min(self._middle, middle)
        return self._steps - self._gained > 30 + 120 * len(self._widths) / self._leg.particles

    def _has_collapsed(self) -> bool:
        """Near a least value of 0 at the origin, rounding never flattens the values."""
        return bool((np.ptp(self._flight.points(), axis=0) <= _COLLAPSED * self._widths).all())


class Itinerary:
    """Flown like one `Flight`. `particles` fixes the size of every leg."""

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
        # Axes that turn have D^2 / 2 numbers to learn, which takes evaluations as well as time.
        self._turns = dims <= _MOST_TURNING_DIMENSIONS and budget >= 4 * dims**2
        self._few = FEWEST_PARTICLES + 2 * int(1.5 * math.log(dims))
        self._legs = self._rounds = self._idle = 0
        self._waiting: list[Leg] = []
        self._best, self._record = lower, math.inf  # of the legs that are over
        self._least = math.inf  # of this one too
        self._values = np.empty(0)
        samples = Leg("aligned", max(USUAL_PARTICLES, len(starts)), steps=3 if budget < 2000 else 5)
        self._take_off(samples, starts)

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
        if not self._review.is_spent(self._values, self._record):
            return self._flight.move()
        point, value = self._flight.best, self._flight.best_value
        if value < self._record:
            self._best, self._record = point, value
            if self._leg.motion == "probe":  # it finds hollows, but not their floors
                self._waiting.insert(0, Leg("cloud", self._few, 0.003, "best"))
        self._waiting = self._waiting or self._next_round()
        leg = self._waiting.pop(0)
        if leg.start == "best":
            point, value = self._best, self._record
        if leg.start == "anywhere" or value == math.inf:
            self._take_off(leg, self._starts[:0])
        else:
            self._take_off(leg, point[None], value)
        return True

    def _next_round(self) -> list[Leg]:
        """One wide cloud, larger each round, to see the trend; then small swarms, to try luck."""
        self._rounds += 1
        dims = len(self._lower)
        wide = min(0.2, 2 / math.sqrt(dims))
        if self._rounds == 1:
            unbeaten = (self._starts == self._best).all(axis=1).any()
            particles = self._affordable(USUAL_PARTICLES, steps=60 * dims)
            legs = [
                Leg("cloud", particles, 0.02 if unbeaten else wide, "best"),
                Leg("probe", USUAL_PARTICLES, start="best"),
            ]
        else:
            wanted = USUAL_PARTICLES * 2 ** min(self._rounds - 1, 6)
            legs = [Leg("cloud", self._affordable(wanted, 30 * math.sqrt(dims)), wide, hope=0.03)]
        return [
            *legs,
            Leg("aligned", USUAL_PARTICLES, steps=60 * self._rounds),
            Leg("cloud", self._few, 0.02, "last"),
            Leg("cloud", self._few, 0.1),
            Leg("cloud", self._few, 0.05),
        ]

    def _affordable(self, particles: int, steps: float) -> int:
        most = min(self._left / steps, _MOST_COORDINATES / len(self._lower))
        return int(max(min(particles, most), self._few))

    def _take_off(self, leg: Leg, starts: Doubles, known: float | None = None) -> None:
        """`known` is the value of the one start, which then need not be evaluated again."""
        leg = leg._replace(particles=self._particles or leg.particles)
        if leg.motion == "probe":  # leave a cloud enough to finish what it finds
            leg = leg._replace(steps=0.75 * self._left / leg.particles)
        self._leg = leg
        rules = leg_rules(leg.motion, leg.particles, leg.size)
        key = int(np.random.SeedSequence([self._key, self._legs]).generate_state(1)[0])
        self._legs += 1
        self._flight = Flight(rules, self._lower, self._upper, key, turns=self._turns)
        self._flight.start_on(starts)
        if known is not None:
            self._flight.learn(np.array([known]))
            self._flight.move()
        self._review = _Review(leg, self._flight, self._upper - self._lower)
