"""The picture that a search aims at, laid out as the kernels read it (kernels/paint/pixel.h)."""

import numpy as np

from psolisa.backends.records import Floats
from psolisa.native import kernels

_PADDING = 8  # cells of no weight after each row, so that a vector may run off its end
_SMALLEST = 8


class Target:
    """Premultiplied pixels and their weights, in a pyramid of levels that halve in size."""

    def __init__(self, pixels: Floats, weights: Floats | None = None, penalty: float = 0) -> None:
        """A `penalty` charges for covering the background of an opaque picture.

        It is added to the alpha of the picture and of the background, but not to the shapes'.
        """
        self.height, self.width = pixels.shape[:2]
        self.coverage_penalty, self.weighted = (penalty, weights is not None or penalty > 0)
        self.sizes = [(self.width, self.height)]
        while max(self.sizes[-1]) > _SMALLEST:
            self.sizes.append(((self.sizes[-1][0] + 1) // 2, (self.sizes[-1][1] + 1) // 2))
        lengths = [5 * height * (width + _PADDING) for width, height in self.sizes]
        self.data: Floats = np.zeros(sum(lengths), np.float32)
        planes = (
            np.ascontiguousarray(each, np.float32)
            for each in (pixels, () if weights is None else weights)
        )
        alpha = np.array([1 + penalty] if penalty else [], np.float32)
        kernels().fill_pyramid(*planes, alpha, len(self.sizes), self.data)

    def tiles(self, level: int) -> tuple[int, int]:
        """Rows and columns of the 8 x 8 tiles that cover a level."""
        width, height = self.sizes[level]
        return (height + 7) // 8, (width + 7) // 8
