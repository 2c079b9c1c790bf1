"""A user's variables, and the continuous box in which the engine flies."""

import reprlib

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import UsageError
from psolisa.swarm.inputs import Doubles, read_bounds, real_array


class Space:
    """The box leaves out fixed variables, and gives each whole number an equal stretch."""

    def __init__(self, bounds: object, integrality: object) -> None:
        self.lower, self.upper = read_bounds(bounds)
        self.given = self.lower.copy(), self.upper.copy()
        self.whole = _read_integrality(integrality, len(self.lower))
        self._whole = np.flatnonzero(self.whole)
        for index in self._whole:
            low, high = self.lower[index], self.upper[index]
            self.lower[index], self.upper[index] = np.ceil(low), np.floor(high)
            if self.lower[index] > self.upper[index]:
                raise UsageError(f"bounds[{index}], ({low}, {high}), hold no whole number")
        self._free = np.flatnonzero(self.lower < self.upper)
        if not len(self._free):
            raise UsageError("the bounds fix every variable. Give at least one a range.")
        slack = self.whole / 2
        self.box = (self.lower - slack)[self._free], (self.upper + slack)[self._free]

    def points(self, positions: Doubles) -> Doubles:
        """The points that the engine's positions stand for. It may reuse their array."""
        points = positions
        if len(self._free) < len(self.lower):
            points = np.tile(self.lower, (len(positions), 1))
            points[:, self._free] = positions
        if len(whole := self._whole):
            rounded = np.floor(points[:, whole] + 0.5)
            points[:, whole] = rounded.clip(self.lower[whole], self.upper[whole])
        return points

    def starts(self, x0: object) -> Doubles:
        """The engine's positions for no starting point, for one or for several."""
        if x0 is None:
            return np.empty((0, len(self._free)))
        (lower, upper), points = self.given, real_array(x0)
        if (
            points is None
            or points.ndim not in (1, 2)
            or points.shape[-1] != len(lower)
            or not points.size
            or not ((lower <= points) & (points <= upper)).all()
        ):
            raise UsageError(
                f"x0 must be {len(lower)} numbers within the bounds, or several rows of them; "
                f"not {reprlib.repr(x0)}"
            )
        return np.atleast_2d(points).clip(self.lower, self.upper)[:, self._free]


def _read_integrality(integrality: object, count: int) -> NDArray[np.bool_]:
    flags = real_array(False if integrality is None else integrality)
    if flags is None or flags.shape not in ((), (1,), (count,)) or not np.isin(flags, (0, 1)).all():
        raise UsageError(
            f"integrality must be True or False for each of the {count} variables, "
            f"not {reprlib.repr(integrality)}"
        )
    return np.broadcast_to(flags, count).astype(bool)
