"""The marks in a mask that mend a cut-out: green keeps, and red removes."""

from typing import NamedTuple, Self

import numpy as np

from psolisa.boxes import Size, View
from psolisa.picture.load import Source, load_mask_colours
from psolisa.picture.plane_filters import Plane, ramp

_MARKED = 0.3, 0.5  # how far green and red differ, from no mark to a whole one
_LEAST_DETAIL = 0.4  # a paint program's own green and red have less blue than this


class Marks(NamedTuple):
    keep: Plane
    remove: Plane
    detail: Plane | None  # the mask's usual meaning, unless it only mends

    @classmethod
    def load(cls, mask: Source, size: Size, view: View) -> Self:
        """Detail is read from blue, which is a grey's brightness and is free under a mark."""
        red, green, blue = np.moveaxis(load_mask_colours(mask, *size, view) / np.float32(255), 2, 0)
        keep, remove = ramp(green - red, *_MARKED), ramp(red - green, *_MARKED)
        only_mends = (keep.any() or remove.any()) and blue.max() < _LEAST_DETAIL
        return cls(keep, remove, None if only_mends else blue)

    def mended(self, subject: Plane) -> Plane:
        return np.asarray(np.maximum(subject, self.keep) * (1 - self.remove), np.float32)
