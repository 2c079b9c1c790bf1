"""The ink that a pen aims at: the picture's tone, as an illustrator would heighten it."""

from typing import NamedTuple

import numpy as np

from psolisa.backends.records import Floats
from psolisa.styles.ink.planes import blurred, ramp


class Heightening(NamedTuple):
    sharpness: float  # of edges, on both their sides
    contours: float  # more ink on their dark side
    highlights: tuple[float, float]  # in a face, no ink up to one tone, and all from the other
    solid: float  # more than all, since marks alone would leave pinholes in black


class Tone:
    def __init__(self, coverage: Floats, focus: Floats, style: Heightening) -> None:
        """`focus` is 1 on faces and the like, 0 on the rest, and down to -1 under a dark mask."""
        edges = blurred(coverage, 0.6) - blurred(coverage, 2)
        near = focus.clip(0, 1)
        clean = near * (1 - ramp(blurred(coverage, 1), *style.highlights))
        self._shading = coverage * (1 - clean)
        contours = style.contours * np.maximum(edges - 0.01, 0) * (1 + focus)
        self._edges = style.sharpness * edges + contours
        self._solid = style.solid
        self.amount = float(coverage.sum(dtype=float))

    def at(self, strength: float) -> Floats:
        """A lighter drawing loses its shading before its contours."""
        shading = strength * self._shading
        edges = min(1, 4 * strength) * self._edges
        return np.asarray(shading + edges + self._solid * ramp(shading, 0.94, 1))
