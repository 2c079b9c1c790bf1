"""Which parts of a shot are still, and how the search is made to leave them alone."""

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Floats
from psolisa.search.optical_flow import Points, blurred, stretched

_CELL = 4  # pixels that are averaged first, so that grain and dither are not taken for motion
_REACH = 2  # cells each way over which a change is averaged
_STILL, _MOVING = 0.5 / 255, 2.4 / 255  # mean changes
_NOISE = 0.4  # the motion that compression adds to a repeated frame
_FADE = 0.25 / 255  # a change in the mean colour that is no noise
_PERSISTENCE = 0.6  # of a part's motion lasts into the next frame, to clear what was left behind
_HOLD = 0.85  # the last drawing's share of a still part's target. The rest lets errors fade.
_HOLD_WEIGHT = 3  # extra weight for each unit of hold


class MotionMask:
    """Watches one shot. `motion` is 0 where the latest frame is still, and up to 1 elsewhere."""

    def __init__(self, pixels: Floats) -> None:
        self._last = self._anchor = _cells(pixels)
        self.motion: Floats = np.zeros(self._last.shape[1:], np.float32)
        self._drift = self.motion

    def update(self, pixels: Floats) -> bool:
        """Take in the next frame. False if it only repeats the last, but for noise."""
        cells = _cells(pixels)
        change = _change(cells, self._last)
        if change.max() < _NOISE and np.abs((cells - self._last).mean(axis=(1, 2))).max() < _FADE:
            return False
        self.motion = np.maximum(change, _PERSISTENCE * self.motion)
        # Motion too slow to show between two frames adds up against an older frame, the anchor.
        self._drift = np.maximum(_change(cells, self._anchor), self.motion)
        self._anchor = self._anchor + self._drift * (cells - self._anchor)
        self._last = cells
        return True

    def aim(self, frame: Floats, residual: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
        """Pixels and weights that hold still parts to the last drawing, whose error was `residual`.

        Carrying the residual, and not the drawing itself, lets a slow fade through.
        """
        hold = stretched(_HOLD * (1 - self.motion), frame.shape)
        extra = 1 + _HOLD_WEIGHT * hold
        extra /= np.float32(extra.mean(dtype=float))  # a float32 sum varies with NumPy's release
        aim = np.stack([hold] * 4, axis=-1)  # twice as quick as broadcasting
        aim *= residual
        aim += frame
        return aim, extra if weights is None else extra * weights

    def at(self, points: NDArray[np.float64]) -> Floats:
        """From 0 for a point where the picture is still, to 1."""
        x, y = np.minimum(points // _CELL, np.array(self._drift.shape[::-1]) - 1).astype(int).T
        return np.asarray(np.sqrt(self._drift[y, x]), np.float32)

    def in_boxes(self, low: Points, high: Points) -> Floats:
        """From 0 for a box, between two corners, that is wholly still, to 1."""
        limit = np.array(self._drift.shape[::-1])
        low = np.clip(low // _CELL, 0, limit - 1).astype(int)
        high = np.clip(high // _CELL + 1, low + 1, limit).astype(int)
        sums = np.pad(self._drift.cumsum(0, float).cumsum(1), (1, 0))
        (left, top), (right, bottom) = low.T, high.T
        inside = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        return np.asarray((inside / (high - low).prod(axis=1)).clip(0, 1) ** 0.4, np.float32)


def _cells(pixels: Floats) -> Floats:
    """A plane of means for each channel. A cell at an edge repeats its last pixels."""
    height, width = pixels.shape[:2]
    if height % _CELL or width % _CELL:
        pixels = np.pad(pixels, ((0, -height % _CELL), (0, -width % _CELL), (0, 0)), "edge")
    rows = pixels.reshape(-1, _CELL, *pixels.shape[1:]).sum(axis=1)
    columns = rows.reshape(len(rows), -1, _CELL, 4).transpose(2, 3, 0, 1).copy()
    return np.asarray(columns.sum(axis=0) / _CELL**2, np.float32)


def _change(cells: Floats, earlier: Floats) -> Floats:
    change = blurred(np.abs(cells - earlier).sum(axis=0) / 3, _REACH)
    return ((change - _STILL) / (_MOVING - _STILL)).clip(0, 1)
