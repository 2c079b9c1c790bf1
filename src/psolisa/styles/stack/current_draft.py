"""A stack of shapes as the search holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from psolisa.backends.records import Floats, Records
from psolisa.scene import Scene
from psolisa.scene.kernel_rows import from_rows
from psolisa.scene.model import Layer
from psolisa.styles.stack.rounding import Rounding

if TYPE_CHECKING:
    from psolisa.styles.stack.edge_colours import EdgeColours


class Finish(NamedTuple):
    """What the picture adds to any draft of it that is reported."""

    edges: "EdgeColours | None" = None
    why_empty: tuple[str, ...] = ()  # if no shape is expected to help


@dataclass(frozen=True)
class StackDraft:
    shapes: Floats  # rounded, bottom first
    background: str | None
    error: float  # exact, squared and weighted
    plain_error: float
    rounding: Rounding
    finish: Finish

    @property
    def notes(self) -> tuple[str, ...]:
        return () if len(self) else self.finish.why_empty

    def __len__(self) -> int:
        return len(self.shapes)

    def edited(self, edits: Records, gains: Sequence[float] = (0, 0)) -> "StackDraft":
        """Make edits that all refer to depths in this draft."""
        if not len(edits):
            return self
        swaps, additions = edits[edits["replaces"] == 1], edits[edits["replaces"] == 0]
        shapes = self.shapes.copy()
        shapes[swaps["depth"]] = swaps["shape"]
        shapes = np.insert(shapes, additions["depth"], additions["shape"], axis=0)
        errors = max(0.0, self.error - gains[0]), max(0.0, self.plain_error - gains[1])
        return StackDraft(shapes, self.background, *errors, self.rounding, self.finish)

    def on(self, blank: Scene) -> Scene:
        layer = Layer(from_rows(self.rounding.as_saved(self.shapes)))
        scene = replace(blank, background=self.background, layers=(layer,))
        return scene if self.finish.edges is None else self.finish.edges.corrected(scene)
