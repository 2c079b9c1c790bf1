"""The ink that a pen aims at: the picture's tone, as an illustrator would heighten it."""

from typing import NamedTuple

import numpy as np

from psolisa.backends.records import Floats
from psolisa.picture.plane_filters import ramp
from psolisa.styles.ink.plane_maths import blurred

_GRAIN = 0.012  # an edge this faint gets no contour
_BARE = 0.03


class Heightening(NamedTuple):
    sharpness: float  # of edges, on both their sides
    contours: float  # more ink on their dark side
    features: float  # and on broader shadows in a face, such as lips
    highlights: tuple[float, float]  # in a face, no ink up to one tone, and all from the other
    solid: float  # more than all, since marks alone would leave pinholes in black
    fading: float = 0  # how much sooner than its shadows a lighter drawing loses its pale tones

    @property
    def for_tints(self) -> "Heightening":
        """Only the strongest pen draws a face. The others colour it."""
        return self._replace(contours=self.contours / 2, features=0, highlights=(-1, 0))


class Tone:
    def __init__(self, coverage: Floats, focus: Floats, style: Heightening) -> None:
        """`focus` is 1 on faces and the like, 0 on the rest, and less under a dark mask."""
        soft, near = blurred(coverage, 1), focus.clip(0, 1)
        edges = blurred(coverage, 0.6) - blurred(coverage, 2)
        clean = near * (1 - ramp(soft, *style.highlights))
        self._shading, self._style = coverage * (1 - clean), style
        contours = style.contours * np.maximum(edges - _GRAIN, 0) * (1 + focus)
        features = style.features * clean * np.maximum(soft - blurred(coverage, 4) - _GRAIN, 0)
        self._edges = style.sharpness * edges + contours + features
        self._solid = style.solid * ramp(soft, 0.94, 1)

    def at(self, strength: float) -> Floats:
        """A lighter drawing loses its shading before its contours."""
        faded = self._style.fading * (1 - strength) * (1 - self._shading)
        shading, edges = strength * self._shading * (1 - faded), min(1, 4 * strength) * self._edges
        return np.asarray(shading + edges + self._solid if strength == 1 else shading + edges)


def weights_of(coverage: Floats, focus: Floats, strokes: bool) -> Floats:
    """What a gain counts for, against the cost of a mark. It is zero where the paper stays bare."""
    weights = 1 + focus * np.where(focus > 0, 2, 0.8).astype(np.float32)
    if strokes:  # Short ones in a pale area would be stubble.
        weights *= 0.3 + 0.7 * np.maximum(ramp(blurred(coverage, 0.7), 0.15, 0.4), focus)
    padded = np.pad(coverage, 1, mode="edge")
    around = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    # A mark that is centred on a shape's soft rim would stick out of it.
    rim = (np.minimum.reduce(around) < _BARE) & (coverage < 0.6 * np.maximum.reduce(around))
    return np.asarray(weights * ~rim * (coverage > _BARE / 4))
