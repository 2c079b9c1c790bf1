"""How a picture moves from one frame to the next: Lucas and Kanade's method, coarse to fine."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.backends.records import Floats

_SIDE = 160  # of the finest level, at most
_SMALLEST = 24  # long side of the coarsest
_WINDOW = 3  # cells each way that are taken to move together
_DAMPING = 3e-5  # a squared slope. Where the picture is flatter, the coarser guess stands.

GreyPyramid = list[Floats]
Points = NDArray[np.floating]


def grey_pyramid(pixels: Floats) -> GreyPyramid:
    """A frame in grey at a few small sizes, coarsest first."""
    grey = Image.fromarray(pixels @ np.array([0.3, 0.5, 0.2, 0.25], np.float32))
    levels = [grey.reduce(-(-max(grey.size) // _SIDE))]
    while max(levels[-1].size) > _SMALLEST:
        levels.append(levels[-1].reduce(2))
    return [np.asarray(level) for level in reversed(levels)]


def blurred(planes: Floats, reach: int) -> Floats:
    """The mean over a square around each cell of the last two axes."""
    side = 2 * reach + 1
    for _ in range(2):
        rows = np.arange(-reach, planes.shape[-2] + reach).clip(0, planes.shape[-2] - 1)
        padded, count = planes[..., rows, :], planes.shape[-2]
        total = padded[..., :count, :].copy()
        for shift in range(1, side):
            total += padded[..., shift : shift + count, :]
        planes = total.swapaxes(-1, -2)
    return planes / np.float32(side * side)


def stretched(plane: Floats, array_shape: tuple[int, ...]) -> Floats:
    size = array_shape[1], array_shape[0]
    return np.asarray(Image.fromarray(plane).resize(size, Image.Resampling.BILINEAR))


class OpticalFlow:
    """Where each part of a frame of this size goes."""

    def __init__(self, before: GreyPyramid, after: GreyPyramid, size: tuple[int, int]) -> None:
        field = np.zeros((2, *before[0].shape), np.float32)
        for old, new in zip(before, after, strict=True):
            if field.shape[1:] != old.shape:
                field = 2 * np.stack([stretched(part, old.shape) for part in field])
            for _ in range(1 if old is before[-1] else 2):
                field = _refined(field, old, new)
        self._field = field
        self._cell = np.divide(size, before[-1].shape[::-1])
        left = _warped(after[-1], field) - before[-1]
        self.unexplained = float(left.var(dtype=float))  # what is neither motion nor a fade

    def at(self, points: Points, motion: Floats | None = None) -> Points:
        """How far points move: x and y, on the last axis. `motion`, from 0 to 1, scales that."""
        field = self._field
        if motion is not None:
            field = field * stretched(motion, field.shape[1:])
        x, y = np.moveaxis(points / self._cell - 0.5, -1, 0)
        return np.asarray(np.stack([_sampled(part, x, y) for part in field], -1) * self._cell)


def _refined(field: Floats, old: Floats, new: Floats) -> Floats:
    warped = _warped(new, field)
    both = np.pad(old + warped, 1, "edge") / 4
    dx, dy = both[1:-1, 2:] - both[1:-1, :-2], both[2:, 1:-1] - both[:-2, 1:-1]
    change = warped - old
    change -= np.float32(change.mean(dtype=float))  # a fade is no motion
    terms = np.stack([dx * dx, dx * dy, dy * dy, dx * change, dy * change])
    xx, xy, yy, xt, yt = blurred(terms, _WINDOW)
    xx, yy = xx + _DAMPING, yy + _DAMPING
    step = np.stack([xy * yt - yy * xt, xy * xt - xx * yt]) / (xx * yy - xy * xy)
    return blurred(field + step.clip(-1, 1), 1)


def _warped(plane: Floats, field: Floats) -> Floats:
    y, x = (np.arange(side, dtype=np.float32) for side in plane.shape)
    return _sampled(plane, x + field[0], y[:, None] + field[1])


def _sampled(plane: Floats, x: NDArray[np.floating], y: NDArray[np.floating]) -> Floats:
    height, width = plane.shape
    x, y = x.clip(0, width - 1), y.clip(0, height - 1)
    left, top = np.floor(x), np.floor(y)
    cells = np.pad(plane, (0, 1), "edge").ravel()
    first = (top * (width + 1) + left).astype(np.intp)
    upper, lower = (
        cells[at] + (x - left) * (cells[at + 1] - cells[at]) for at in (first, first + width + 1)
    )
    return np.asarray(upper + (y - top) * (lower - upper), np.float32)
