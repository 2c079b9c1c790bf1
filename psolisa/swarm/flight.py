"""One flight of the engine, a step at a time."""

from typing import Any, Self

import numpy as np

from psolisa.native import kernels
from psolisa.swarm.inputs import Doubles
from psolisa.swarm.rules import Rules, pack, unpack

_LOST_STEPS = 10_000  # with every particle behind an invisible wall, before giving up


class Flight:
    """The kernels' Stepper. Call `learn` and `move` in turn."""

    def __init__(
        self, rules: Rules, lower: Doubles, upper: Doubles, key: int, *, rotates: bool = False
    ) -> None:
        rules.storage(len(lower))
        self._open(rules.record, lower, upper, key, rotates)

    def _open(self, record: bytes, *arguments: Any) -> None:
        self._rules, self._arguments = unpack(record), arguments
        self._engine = kernels().Stepper(record, *arguments)
        self._shape = self._rules["particles"], len(arguments[0])

    def saved(self) -> dict[str, Any]:
        """`numbers` are the engine's, in the order of its `visit_state`."""
        return {"rules": self._rules, "arguments": self._arguments, "numbers": self._engine.save()}

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Self:
        flight = cls.__new__(cls)
        flight._open(pack(saved["rules"]), *saved["arguments"])
        flight._engine.restore(saved["numbers"])
        return flight

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.unversioned = state  # for itinerary.py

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
        if len(points):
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
        """Step until a particle is within the bounds. False if none comes back."""
        for _ in range(_LOST_STEPS):
            self._engine.move()
            if self._engine.due:
                return True
            self._engine.learn(np.empty(0))
        return False
