"""One flight of the engine, a step at a time."""

from typing import Any

import numpy as np

from psolisa.native import kernels
from psolisa.swarm.inputs import Doubles
from psolisa.swarm.rules import Rules

_LOST_STEPS = 10_000  # with every particle behind an invisible wall, before giving up


class Flight:
    """The kernels' Stepper, which this makes fit to pickle. Call `learn` and `move` in turn."""

    def __init__(
        self, rules: Rules, lower: Doubles, upper: Doubles, key: int, *, rotates: bool = False
    ) -> None:
        rules.storage(len(lower))
        self._arguments = rules.record, lower, upper, key, rotates
        self._engine = kernels().Stepper(*self._arguments)
        self._shape = rules.particles, len(lower)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._arguments, self._shape, self._engine.save()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._arguments, self._shape, numbers = state
        self._engine = kernels().Stepper(*self._arguments)
        self._engine.restore(numbers)

    @property
    def best(self) -> Doubles:
        particles, dims = self._shape
        return np.array(self._engine.storage[4 * particles * dims :][:dims])

    @property
    def best_value(self) -> float:
        return float(self._engine.best_value)

    @property
    def stalled(self) -> bool:
        """Whether the rules' patience has run out."""
        return bool(self._engine.stalled)

    def start_on(self, points: Doubles) -> None:
        """Put the first particles on these points, before any is evaluated."""
        if not len(points):
            return
        self._engine.storage[: points.size] = points.ravel()
        self._engine.begin()

    def points(self) -> Doubles:
        """Where the particles that are due to be evaluated are."""
        points = np.empty((self._engine.due, self._shape[1]))
        self._engine.fill(points)
        return points

    def learn(self, values: Doubles) -> None:
        """Take the values of the first points. Any others go unevaluated."""
        self._engine.learn(values)

    def move(self) -> bool:
        """Move on until a particle is due. False means that they are all lost."""
        for _ in range(_LOST_STEPS):
            self._engine.move()
            if self._engine.due:
                return True
            self._engine.learn(np.empty(0))
        return False
