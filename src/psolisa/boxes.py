"""Boxes in a picture, and the view that a crop leaves."""

from collections.abc import Sequence
from typing import NamedTuple

Size = tuple[int, int]  # width and height
Box = tuple[float, float, float, float]  # x, y, width and height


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


def resized(boxes: Sequence[Box], old: Sequence[float], new: Sequence[float]) -> list[Box]:
    across, down = new[0] / old[0], new[1] / old[1]
    return [(x * across, y * down, w * across, h * down) for x, y, w, h in boxes]


def overlap(one: Box, other: Box) -> bool:
    return all(one[k] < other[k] + other[2 + k] and other[k] < one[k] + one[2 + k] for k in (0, 1))
