"""Which part of a picture is wanted: a box, or the largest of some shape that keeps the heads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from psolisa import paper
from psolisa.errors import UsageError
from psolisa.picture.raster import Size

Box = tuple[float, float, float, float]  # x, y, width and height

# How far a head reaches past its face's box, as shares of that box. Hair and hats are above it.
_BESIDE, _ABOVE, _BELOW = 0.4, 0.75, 0.2
_AIM = 0.5, 0.4  # where in the crop the heads look best


class View(NamedTuple):
    """A box of an upright picture of some size. It applies to a copy of any other size too."""

    box: Box
    whole: Size

    @classmethod
    def all_of(cls, whole: Size) -> "View":
        return cls((0, 0, *whole), whole)

    @property
    def size(self) -> Size:
        return max(1, round(self.box[2])), max(1, round(self.box[3]))

    @property
    def crops(self) -> bool:
        return self.box != (0, 0, *self.whole)

    def whole_side(self, side: int) -> int:
        """The long side of a copy of the picture in which this part's is `side`."""
        return round(side * max(self.whole) / max(self.size))

    def on(self, whole: Size) -> "View":
        return View(resized([self.box], self.whole, whole)[0], whole)

    def rounded(self) -> "View":
        width, height = self.size
        x, y = (round(min(self.box[k], self.whole[k] - self.size[k])) for k in (0, 1))
        return View((x, y, width, height), self.whole)

    def inwards(self, boxes: Sequence[Box], size: Size) -> list[Box]:
        """Boxes of the whole picture, in the pixels of a copy of this part."""
        left, top, *sides = self.box
        return resized([(x - left, y - top, w, h) for x, y, w, h in boxes], sides, size)

    def outwards(self, boxes: Sequence[Box], size: Size) -> list[Box]:
        left, top, *sides = self.box
        return [(x + left, y + top, w, h) for x, y, w, h in resized(boxes, size, sides)]


@dataclass(frozen=True)
class Crop:
    """What was asked for, before the picture's size is known."""

    wanted: View | Box | str  # a string is a proportion such as "4:5", or a paper's name
    keep: Sequence[Box] = ()  # besides the heads

    def size_in(self, whole: Size) -> Size:
        if not isinstance(self.wanted, str):
            return self.view(whole, list).size
        if self.wanted in paper.PAPERS:
            across, down = paper.PAPERS[self.wanted][:: 1 if whole[0] <= whole[1] else -1]
        else:
            across, down = map(float, self.wanted.split(":"))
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


def resized(boxes: Sequence[Box], old: Sequence[float], new: Sequence[float]) -> list[Box]:
    across, down = new[0] / old[0], new[1] / old[1]
    return [(x * across, y * down, w * across, h * down) for x, y, w, h in boxes]


def overlap(one: Box, other: Box) -> bool:
    return all(one[k] < other[k] + other[2 + k] and other[k] < one[k] + one[2 + k] for k in (0, 1))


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
