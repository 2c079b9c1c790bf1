"""Which part of a picture is wanted: a box, or the largest of some shape that keeps the heads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from psolisa import paper
from psolisa.boxes import Box, Size, View
from psolisa.errors import UsageError

# How far a head reaches past its face's box, as shares of that box. Hair and hats are above it.
_BESIDE, _ABOVE, _BELOW = 0.4, 0.75, 0.2
_AIM = 0.5, 0.4  # where in the crop the heads look best


@dataclass(frozen=True)
class Crop:
    """What was asked for, before the picture's size is known."""

    wanted: View | Box | str  # a string is a proportion such as "4:5", or a paper's name
    keep: Sequence[Box] = ()  # besides the heads
    layout: paper.Layout | None = None  # whose margins a proportion allows for

    def size_in(self, whole: Size) -> Size:
        if not isinstance(self.wanted, str):
            return self.view(whole, list).size
        across, down = paper.crop_shape(self.wanted, whole, self.layout or paper.Layout())
        scale = min(whole[0] / across, whole[1] / down)
        return max(1, round(across * scale)), max(1, round(down * scale))

    def view(self, whole: Size, find_faces: Callable[[], Sequence[Box]]) -> View:
        if isinstance(self.wanted, View):
            return self.wanted.on(whole)
        if not isinstance(self.wanted, str):
            x, y, width, height = self.wanted
            if x + width > whole[0] or y + height > whole[1]:
                raise UsageError(
                    f"the crop {x},{y},{width},{height} reaches outside the picture, which is "
                    f"{whole[0]} x {whole[1]}"
                )
            return View(self.wanted, whole)
        size = self.size_in(whole)
        kept = [] if size == whole else [*self.keep, *map(_head, find_faces())]
        x, y = (_best_start(axis, size[axis], whole[axis], kept) for axis in (0, 1))
        return View((x, y, *size), whole)


def _head(face: Box) -> Box:
    x, y, w, h = face
    return x - _BESIDE * w, y - _ABOVE * h, (1 + 2 * _BESIDE) * w, (1 + _ABOVE + _BELOW) * h


def _best_start(axis: int, length: int, whole: int, boxes: Sequence[Box]) -> int:
    """Along one axis. It holds as much as it can, and prefers whole boxes to parts of several."""
    if not boxes or length == whole:
        return (whole - length) // 2
    corners, sides = np.array(boxes)[:, axis], np.array(boxes)[:, 2 + axis]
    low, high = corners.clip(0, whole), (corners + sides).clip(0, whole)
    starts = np.unique(np.linspace(0, whole - length, 2048).round())[:, None]
    inside = (np.minimum(high, starts + length) - np.maximum(low, starts)).clip(0)
    scores = (inside * (1 + 3 * (inside >= high - low))).sum(axis=1)
    held = inside[scores.argmax()] > 0
    middle = (low[held].min() + high[held].max()) / 2 if held.any() else whole / 2
    best = starts[scores >= scores.max() - 1e-6, 0]
    return int(best[abs(best - (middle - _AIM[axis] * length)).argmin()])
