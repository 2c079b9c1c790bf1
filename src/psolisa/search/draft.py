"""A stack of shapes as the search holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from psolisa.backends.records import Floats, Records
from psolisa.scene import Scene
from psolisa.scene.data import with_rows
from psolisa.search.rounding import Rounding


@dataclass(frozen=True)
class Draft:
    """Never changed once made, so that events can share it."""

    shapes: Floats  # rounded, bottom first
    background: str | None
    error: float  # exact, squared and weighted
    plain_error: float  # unweighted, so that the PSNR of any two runs can be compared
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # for the user, if it is the result

    def edited(self, edits: Records, gains: Sequence[float] = (0, 0)) -> "Draft":
        """Make edits that all refer to depths in this draft."""
        if not len(edits):
            return self
        swaps, additions = edits[edits["replaces"] == 1], edits[edits["replaces"] == 0]
        shapes = self.shapes.copy()
        shapes[swaps["depth"]] = swaps["shape"]
        shapes = np.insert(shapes, additions["depth"], additions["shape"], axis=0)
        errors = max(0.0, self.error - gains[0]), max(0.0, self.plain_error - gains[1])
        return Draft(shapes, self.background, *errors)

    def on(self, blank: Scene, rounding: Rounding) -> Scene:
        """As a scene, with this one's frame and details."""
        return with_rows(replace(blank, background=self.background), rounding.as_saved(self.shapes))
