"""A stack of shapes as the search holds it."""

from dataclasses import dataclass

import numpy as np

from psolisa.backends.records import Floats, Records


@dataclass(frozen=True)
class Draft:
    """Never changed once made, so that events can share it."""

    shapes: Floats  # rounded, bottom first
    background: str | None
    error: float  # exact, squared and weighted

    def edited(self, edits: Records, gain: float = 0) -> "Draft":
        """Make edits that all refer to depths in this draft."""
        swaps, additions = edits[edits["replaces"] == 1], edits[edits["replaces"] == 0]
        shapes = self.shapes.copy()
        shapes[swaps["depth"]] = swaps["shape"]
        shapes = np.insert(shapes, additions["depth"], additions["shape"], axis=0)
        return Draft(shapes, self.background, max(0.0, self.error - gain))
