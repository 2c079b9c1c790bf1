"""One pen's marks, and the ink that they still leave missing (kernels/objectives/ink.h).

Lengths are in widths of the pen, which is also the size of a cell.
"""

import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Floats
from psolisa.native import NativeObject, kernels
from psolisa.styles.ink.plane_maths import blurred, gaussian
from psolisa.swarm.rules import Rules

_MARGIN, _PHASES, _SAMPLES = 10, 32, 4
_SPLINE = 0.25  # the variance that a look-up adds, in cells
_WORK = 300_000  # evaluations between pauses


class PenRules(NamedTuple):
    blur: float  # by which distance blurs the drawing
    near_blur: float  # a second, smaller one, that shows uneven gaps between marks
    near_weight: float
    lift: float  # the cost of one more mark
    line: float = 0  # of a unit of its length
    bending: float = 0
    arc: float = 0  # zero for dots

    @property
    def own_ink(self) -> float:
        """What a mark's ink adds to its own look-ups: a long line's, or a dot's."""
        spots = ((self.blur, 1), (self.near_blur, self.near_weight))
        if self.arc:
            return sum(weight / (2 * math.sqrt(math.pi) * blur) for blur, weight in spots)
        return sum(weight / (16 * blur**2) for blur, weight in spots)


class Marks(NamedTuple):
    counts: NDArray[np.int32]
    points: Floats


class Pen:
    def __init__(
        self, flow: tuple[Floats, Floats], weights: Floats, rules: PenRules, swarm: Rules, key: int
    ) -> None:
        height, width = weights.shape
        self._guides = guides = np.dstack([*flow, weights, np.zeros_like(weights)])
        self._rules, self._size = rules, (height, width)
        self._wanted: Floats | float = 0
        self._missing, crowding = (
            np.zeros((density * height + 2 * _MARGIN, density * width + 2 * _MARGIN), np.float32)
            for density in (1, 2)
        )
        record = struct.pack("2i5f", width, height, rules.own_ink, *rules[3:])
        wide = _spot(_twice(rules.blur), 16)
        narrow = _spot(_twice(2 * rules.near_blur), 8) * np.float32(
            2 * math.sqrt(rules.near_weight)
        )
        coats = np.zeros(_SAMPLES**2 * height * width, np.uint8)
        planes = self._missing, wide, crowding, narrow, guides, coats
        self._pen = NativeObject(kernels(), "pen", record, swarm.record, key, *planes)

    def __len__(self) -> int:
        return self._pen.size()

    @property
    def evaluations(self) -> int:
        return self._pen.evaluations()

    def want(self, coverage: Floats) -> None:
        """Aim at this share of each cell."""
        rules, more = self._rules, np.pad(coverage - self._wanted, _MARGIN)
        self._missing += blurred(more, _twice(rules.blur))
        self._missing += np.float32(rules.near_weight) * blurred(more, _twice(rules.near_blur))
        self._wanted = coverage
        self._guides[..., 3] = blurred(coverage, 2 * rules.blur)

    def load(self, marks: Marks) -> None:
        self._pen.load(*marks)

    def add(self, most: int) -> Iterator[None]:
        """Start marks wherever they pay, best first, until it has so many."""
        self._pen.survey()
        while self._pen.add(most, _WORK) and len(self) < most:
            yield

    def revisit(self) -> Iterator[None]:
        """Move each mark to where it is worth more, and drop any that does not pay."""
        while self._pen.revisit(_WORK):
            yield

    def worths(self) -> Floats:
        self._pen.measure(worths := np.empty(len(self), np.float32))
        return worths

    def keep(self, chosen: NDArray[np.bool_]) -> None:
        self._pen.keep(chosen.astype(np.uint8))

    def marks(self) -> Marks:
        self._pen.counts(counts := np.empty(len(self), np.int32))
        self._pen.points(points := np.empty((counts.sum(), 2), np.float32))
        return Marks(counts, points)

    def coverage(self) -> Floats:
        self._pen.coverage(shares := np.empty(self._size, np.float32))
        return shares


def _twice(blur: float) -> float:
    """The blur to store, so that a look-up finds it applied twice."""
    return math.sqrt(2 * blur**2 - _SPLINE)


def _spot(sigma: float, side: int) -> Floats:
    middles = (side / 2 - 1 + (phase + 0.5) / _PHASES for phase in range(_PHASES))
    return np.array([gaussian([cell - at for cell in range(side)], sigma) for at in middles])
