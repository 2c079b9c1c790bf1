"""What crosses between the search and a back end. Each record mirrors a struct in kernels/."""

import struct
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.native import kernels
from psolisa.scene.kernel_rows import COLUMNS
from psolisa.swarm.rules import Rules

Records = NDArray[Any]
Floats = NDArray[np.float32]

EDIT = np.dtype([("depth", "i4"), ("replaces", "i4"), ("shape", "f4", COLUMNS)])
_WINDOW = [("level", "i4"), ("corner", "i4", 2), ("size", "i4", 2)]
JOB = np.dtype([("start", EDIT), *_WINDOW, ("key", "u4"), ("min_gain", "f4")])
PROPOSAL = np.dtype([("shape", "f4", COLUMNS), ("gain", "f4"), ("evaluations", "i4")])
MEASURES = np.dtype(
    [("low", "f4", 2), ("high", "f4", 2), ("extent", "f4"), ("area", "f4"), ("sharpest", "f4")]
)
# One step of polish (kernels/paint/descent.h).
STEP = np.dtype(
    [(name, "i4") for name in ("drop", "drops_large", "level", "first_row", "row_step")]
    + [(name, "f4") for name in ("mean_decay", "square_decay", "nesterov", "stiffness", "rate")]
    + [(name, "f4") for name in ("colour", "opacity", "background", "limit")]
)

LEAST_GAIN = 1e-5  # that an edit needs: about one pixel, one 8-bit step closer in one channel
SWARM_DIMS = 12  # the most that a family's swarm has
_FAR = 1e9


def measure(shapes: Floats) -> Records:
    """Each shape's box, longest extent and area, and the cosine of its sharpest corner."""
    measures = np.empty(len(shapes), MEASURES)
    kernels().measure(shapes, measures)
    return measures


class Polished(NamedTuple):
    shapes: Floats
    background: Floats
    origins: NDArray[np.int32]  # each shape's depth before any were dropped


@dataclass(frozen=True)
class ShapeRules:
    """What every shape keeps to (kernels/paint/shape_rules.h). Lengths are in working pixels."""

    min_opacity: float
    max_opacity: float
    min_width: float
    min_sine: float
    palette: Floats  # a row of red, green and blue for each colour; none allows any colour
    min_size: float | None = None
    max_size: float | None = None
    stroke_width: float | None = None
    frame: tuple[float, float, float, float] | None = None  # left, top, right and bottom

    @property
    def bounded(self) -> bool:
        return bool(self.min_size or self.max_size or self.frame)

    @cached_property
    def record(self) -> bytes:
        return struct.pack(
            "11f2i",
            *(self.min_opacity, self.max_opacity, self.min_width, self.min_sine),
            *(self.min_size or 0, self.max_size or _FAR, self.stroke_width or 0),
            *(self.frame or (-_FAR, -_FAR, _FAR, _FAR)),
            *(self.bounded, len(self.palette)),
        )


@dataclass(frozen=True)
class SwarmSettings:
    """How a swarm looks for a shape (kernels/objectives/shape_search.h)."""

    rules: Rules
    samples: int = 1
    spread: float = 0.1
    published: bool = False

    @property
    def record(self) -> bytes:
        return struct.pack("ifi", self.samples, self.spread, self.published)
