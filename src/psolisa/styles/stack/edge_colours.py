"""The colours of solid shapes on a cut-out.

The search gives a shape the mean of all that it covers. Where one overhangs the outline, that mixes
in the background, or black if there is none, and such shapes together make a rim. Their
neighbours then go too far the other way.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Floats
from psolisa.picture.plane_filters import box_min, nearby_colours, straight_colours
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex
from psolisa.scene.formats.raster import to_image
from psolisa.scene.model import all_shapes, painted

_OVERHANG = 4  # pixels beyond the outline that take the colour within
_FINE_STROKE = 3  # pixels
_SCATTER = 0x9E3779  # odd, so that its multiples are all different as 24-bit colours


class EdgeColours:
    def __init__(self, cut_out: Floats, palette: Sequence[str]) -> None:
        """`cut_out` is a working picture with a hard outline."""
        self._alpha = alpha = cut_out[..., 3]
        self._inside = box_min(alpha, _FINE_STROKE // 2) > 0.5
        own = straight_colours(cut_out)
        self._colours = np.where(alpha[..., None] > 0, own, nearby_colours(own, alpha, _OVERHANG))
        self._palette = np.array([from_hex(fill) for fill in palette])

    def corrected(self, scene: Scene) -> Scene:
        """Each shape gets the colour of the side of the outline on which more of it shows."""
        shapes, (height, width) = all_shapes(scene), self._alpha.shape
        if not len(shapes):
            return scene
        owners = _owners(scene, (width, height))
        # A shape too thin to fill any pixel is judged by the one at its middle.
        middles = np.add.reduceat(shapes.points, shapes.starts[:-1]) / shapes.counts[:, None]
        thin = np.setdiff1d(np.arange(len(shapes)), owners)
        middle = self._places(middles[thin], scene)
        places = np.concatenate([filled := np.flatnonzero(owners >= 0), middle])
        owners = np.concatenate([owners[filled], thin])

        def totals(values: NDArray[np.generic]) -> NDArray[np.float64]:
            return np.asarray(np.bincount(owners, values, len(shapes)), float)

        alpha = self._alpha.ravel()[places]
        weights = alpha + 1e-4
        sums = [totals(weights * each) for each in self._colours.reshape(-1, 3)[places].T]
        colours = np.column_stack(sums) / totals(weights)[:, None]
        if scene.background is not None:  # shapes of this colour trim the outline
            colours[totals(2 * alpha - 1) < 0] = from_hex(scene.background)
        if len(self._palette):
            misses = ((colours[:, None] - self._palette) ** 2).sum(axis=2)
            colours = self._palette[misses.argmin(axis=1)]
        colours = np.rint(255 * colours.clip(0, 1)) / 255
        # A fine stroke fills too few pixels to be judged, so one that stays inside is left alone.
        is_inside = self._inside.ravel()[self._places(shapes.points, scene)]
        kept = np.logical_and.reduceat(is_inside, shapes.starts[:-1]) & (shapes.widths > 0)
        kept &= shapes.widths * width / scene.width < _FINE_STROKE
        colours[kept] = shapes.colours[kept]
        return painted(scene, replace(shapes, colours=colours))

    def _places(self, points: NDArray[np.float64], scene: Scene) -> NDArray[np.intp]:
        """The pixel nearest to each, counted row by row."""
        height, width = self._alpha.shape
        x, y = (points * (width / scene.width, height / scene.height)).astype(np.intp).T
        return np.asarray(y.clip(0, height - 1) * width + x.clip(0, width - 1))


def _owners(scene: Scene, size: tuple[int, int]) -> NDArray[np.intp]:
    """For each pixel in turn, the shape that fills it, or -1 if no single one does.

    Each shape is painted in a colour of its own, which a blend is most unlikely to match.
    """
    shapes = all_shapes(scene)
    codes = np.arange(1, len(shapes) + 1, dtype=np.int64) * _SCATTER % 2**24
    colours = (codes[:, None] >> np.array([0, 8, 16]) & 255) / 255
    coded = painted(replace(scene, background="#000000"), replace(shapes, colours=colours))
    found = np.asarray(to_image(coded, size), np.int64).reshape(-1, 3) @ np.array([1, 256, 65536])
    owners = found * pow(_SCATTER, -1, 2**24) % 2**24 - 1
    return np.where(owners < len(shapes), owners, -1)
