"""A stack of shapes as the search holds it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from psolisa.backends.records import Floats, Records


@dataclass(frozen=True)
class Draft:
    """Never changed once made, so that events can share it."""

    shapes: Floats  # rounded, bottom first
    background: str | None
    error: float  # exact, squared and weighted
    plain_error: float  # unweighted, so that the PSNR of any two runs can be compared

    def edited(self, edits: Records, gains: Sequence[float] = (0, 0)) -> "Draft":
        """Make edits that all refer to depths in this draft."""
        swaps, additions = edits[edits["replaces"] == 1], edits[edits["replaces"] == 0]
        shapes = self.shapes.copy()
        shapes[swaps["depth"]] = swaps["shape"]
        shapes = np.insert(shapes, additions["depth"], additions["shape"], axis=0)
        errors = max(0.0, self.error - gains[0]), max(0.0, self.plain_error - gains[1])
        return Draft(shapes, self.background, *errors)
