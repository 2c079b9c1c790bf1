"""What crosses between the search and a back end. Each record mirrors a struct in kernels/."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.swarm.rules import Rules

Records = NDArray[Any]
Floats = NDArray[np.float32]

EDIT = np.dtype([("depth", "i4"), ("replaces", "i4"), ("triangle", "f4", 10)])
JOB = np.dtype(
    [("start", EDIT), ("level", "i4"), ("corner", "i4", 2), ("size", "i4", 2), ("key", "u4")]
)
FOUND = np.dtype([("triangle", "f4", 10), ("gain", "f4"), ("evaluations", "i4")])


@dataclass(frozen=True)
class Style:
    """The rules that every triangle keeps (kernels/paint/style.h)."""

    min_opacity: float
    max_opacity: float
    min_width: float
    min_sine: float
    palette: Floats  # a row of red, green and blue for each colour; none allows any colour

    @property
    def record(self) -> bytes:
        limits = self.min_opacity, self.max_opacity, self.min_width, self.min_sine
        return np.array((limits, len(self.palette)), "4f4, i4").tobytes()


@dataclass(frozen=True)
class Tactics:
    """How a swarm looks for a triangle (kernels/objectives/triangle_search.h)."""

    rules: Rules
    scouts: int = 1
    spread: float = 0.1
    published: bool = False

    @property
    def record(self) -> bytes:
        return np.array((self.scouts, self.spread, self.published), "i4, f4, i4").tobytes()
