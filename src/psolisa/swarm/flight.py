"""One flight of the engine, a step at a time."""

from typing import Any, Self

import numpy as np

from psolisa.native import NativeObject, kernels
from psolisa.swarm.inputs import Doubles
from psolisa.swarm.rules import Rules, pack, storage_size, unpack

_LOST_STEPS = 10_000  # with every particle behind an invisible wall, before giving up


class Flight:
    """The kernels' Stepper. Call `learn` and `move` in turn, until its patience has `stalled`."""

    def __init__(
        self, rules: Rules, lower: Doubles, upper: Doubles, key: int, *, rotates: bool = False
    ) -> None:
        self._open(rules.record, lower, upper, key, rotates)

    def _open(self, record: bytes, lower: Doubles, *others: Any) -> None:
        self._rules, self._arguments = unpack(record), (lower, *others)
        particles, dims = self._shape = self._rules["particles"], len(lower)
        self.storage = np.zeros(storage_size(particles, dims))  # kernels/swarm/state.h
        self._positions = self.storage[: particles * dims].reshape(particles, dims)
        self._library = kernels()
        self.engine = NativeObject(self._library, "stepper", record, self.storage, *self._arguments)
        self._read_status()

    def _read_status(self) -> None:
        self._due, self.stalled = self.engine.due(), bool(self.engine.stalled())

    def saved(self) -> dict[str, Any]:
        """`numbers` are the engine's, in the order of its `visit_state`."""
        numbers = np.empty(self.engine.saved_size(), np.uint8)
        self.engine.save(numbers)
        return {"rules": self._rules, "arguments": self._arguments, "numbers": numbers.tobytes()}

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Self:
        flight = cls.__new__(cls)
        flight._open(pack(saved["rules"]), *saved["arguments"])
        flight.engine.restore(saved["numbers"])
        flight._read_status()
        return flight

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.unversioned = state  # for itinerary.py

    @property
    def best(self) -> Doubles:
        return np.array(self.storage[4 * self._positions.size :][: self._shape[1]])

    @property
    def best_value(self) -> float:
        return float(self.storage[-1])

    def start_on(self, points: Doubles) -> None:
        """Put the first particles on these points, before any is evaluated."""
        if len(points):
            self._positions[: len(points)] = points
            self.engine.begin()
            self._read_status()

    def points(self) -> Doubles:
        """Where the particles that are due to be evaluated are."""
        if self._due == len(self._positions):  # the usual case needs no call
            return self._positions.copy()
        points = np.empty((self._due, self._shape[1]))
        self.engine.fill(points)
        return points

    def learn(self, values: Doubles) -> None:
        """Take the values of the first points. Any others go unevaluated."""
        self.stalled = bool(self._library.stepper_learn(self.engine.address, values))

    def move(self) -> bool:
        """Step until a particle is within the bounds. False if none comes back."""
        for _ in range(_LOST_STEPS):
            self._due = self._library.stepper_move(self.engine.address)
            if self._due:
                return True
            self.learn(np.empty(0))
        return False
