"""Trim: give a blunt end to needles whose tips stray over a smooth part of the picture.

A triangle that draws a line must overshoot it to be wide enough along it. Squared error charges
little for the thin tip, but over a plain sky it shows as a streak. So the tip is drawn back, and a
second triangle, its partner, that points the other way makes up the width.
"""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import EDIT, Floats, measure
from psolisa.defaults import KINDS
from psolisa.scene.kernel_rows import KIND, kinds_of
from psolisa.styles.stack.climber import StackClimber, most_useful

Depths = NDArray[np.intp]
Points = NDArray[np.complex128]

_NEEDLE = math.cos(math.radians(13))
_CUTS = (0.08, 0.16, 0.28)  # that are tried, as shares of a needle's length
_VISIBLE = 5e-5  # the least error of a tip that shows, as a share of `_error_around` it
_MOST = 0.016  # share of the shapes that may get a partner
_PARTNER = 0.45  # its length, as a share of the needle's


class TipTrimmer:
    """Remembers the tips that it trimmed last, which polish would otherwise pull out again."""

    def __init__(self) -> None:
        self._tips = np.empty((0, 2), np.float32)

    def mobility(self, shapes: Floats) -> Floats:
        """0 for each trimmed shape, and 1 for the others."""
        return np.asarray((shapes[:, None, :2] != self._tips).any(2).all(1), np.float32)

    def trimmed(self, climber: StackClimber) -> Floats:
        """The draft's shapes, with partners in place of as many of the least useful."""
        shapes = climber.draft.shapes
        depths, corners, cuts = _visible_tips(climber)
        if not len(depths):
            return shapes
        tip, left, right = corners.T
        along, across = (left + right) / 2 - tip, _PARTNER * (right - left) / 2
        end = tip + cuts * along
        pairs = np.tile(shapes[depths], (2, 1))
        partner = [end + _PARTNER * along, end - across, end + across]
        pairs[:, :6] = np.hstack([[end + 0.05 * along, left, right], partner]).T.copy().view(float)
        pairs = climber.constraints.confined(pairs)
        if not climber.constraints.allows(pairs).all():
            return shapes
        shortened, partners = np.split(pairs, 2)
        self._tips = shortened[:, :2]
        shapes, worth = shapes.copy(), climber.backend.worth(0)
        shapes[depths], worth[depths] = shortened, np.inf
        grown = np.insert(shapes, depths, partners, axis=0)
        return most_useful(grown, np.insert(worth, depths, np.inf), len(shapes))


def _visible_tips(climber: StackClimber) -> tuple[Depths, Points, Floats]:
    """The depths and corners of the needles whose tips show most, and the cut that each needs."""
    shapes = climber.draft.shapes
    most = min(int(_MOST * len(shapes)), 64)
    depths = np.flatnonzero((kinds_of(shapes) == 0) & (measure(shapes)["sharpest"] > _NEEDLE))
    corners = _tip_first(shapes[depths])
    if not most or not len(depths):
        return depths[:0], corners, shapes[:0]
    cuts, visibility = _best_cuts(climber, depths, corners)
    chosen = np.argsort(-visibility, kind="stable")[: min(most, (visibility > _VISIBLE).sum())]
    return depths[chosen], corners[chosen], cuts[chosen]


def _tip_first(triangles: Floats) -> Points:
    corners = triangles[:, :6].astype(float).view(complex)
    facing = np.abs(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1))
    return np.take_along_axis(corners, (facing.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)


def _best_cuts(climber: StackClimber, depths: Depths, corners: Points) -> tuple[Floats, Floats]:
    """For each needle, the cut that removes the most error, and how much the tip stands out."""
    tip, left, right = (corner[:, None] for corner in corners.T)
    near_left, near_right = tip + _CUTS * (left - tip), tip + _CUTS * (right - tip)
    blunt = np.stack(np.broadcast_arrays(near_left, left, right, near_right), axis=2)
    edits = np.zeros(near_left.shape, EDIT)
    edits["depth"], edits["replaces"] = depths[:, None], 1
    edits["shape"] = climber.draft.shapes[depths, None]
    edits["shape"][..., :8], edits["shape"][..., KIND] = blunt.view(float), KINDS.index("quad")

    # Only tips that lie over quiet parts are worth measuring.
    around = _error_around(climber, tip + _CUTS[0] * ((left + right) / 2 - tip))
    quiet = around[:, 0] < 1.5 * climber.draft.error
    harm = np.zeros(edits.shape)
    harm[quiet] = climber.backend.gains(edits[quiet].ravel())[:, 0].reshape(-1, len(_CUTS))
    return np.take(_CUTS, harm.argmax(axis=1)), harm.max(axis=1) / (around[:, 0] + 1e-9)


def _error_around(climber: StackClimber, points: Points) -> Floats:
    """What the whole error would be if it were everywhere as in the quieter tiles near a point."""
    tiles, step = climber.backend.errors(0), np.arange(9)
    rows = np.clip(points.imag[..., None] // 8 + step // 3 - 1, 0, tiles.shape[0] - 1).astype(int)
    columns = np.clip(points.real[..., None] // 8 + step % 3 - 1, 0, tiles.shape[1] - 1).astype(int)
    return np.asarray(np.sort(tiles[rows, columns])[..., 2] * tiles.size, np.float32)
