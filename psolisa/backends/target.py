"""The picture that a search aims at, laid out as the kernels read it (kernels/paint/pixel.h)."""

from itertools import pairwise

import numpy as np

from psolisa.backends.records import Floats

_PADDING = 8  # cells of no weight after each row, so that a vector may run off its end
_SMALLEST = 8


class Target:
    """Premultiplied pixels and their weights, in a pyramid of levels that halve in size."""

    def __init__(self, pixels: Floats, weights: Floats | None = None) -> None:
        self.height, self.width = pixels.shape[:2]
        self.weighted = weights is not None
        self.sizes = [(self.width, self.height)]
        while max(self.sizes[-1]) > _SMALLEST:
            self.sizes.append(((self.sizes[-1][0] + 1) // 2, (self.sizes[-1][1] + 1) // 2))
        lengths = [5 * height * (width + _PADDING) for width, height in self.sizes]
        self.data: Floats = np.zeros(sum(lengths), np.float32)
        levels = [
            part.reshape(5, height, width + _PADDING)
            for part, (width, height) in zip(
                np.split(self.data, np.cumsum(lengths[:-1], dtype=int)), self.sizes, strict=True
            )
        ]
        levels[0][:4, :, : self.width] = pixels.transpose(2, 0, 1)
        levels[0][4, :, : self.width] = 1 if weights is None else weights
        for fine, coarse in pairwise(levels):
            _halve(fine, coarse[:, :, :-_PADDING])

    def tiles(self, level: int) -> tuple[int, int]:
        """Rows and columns of the 8 x 8 tiles that cover a level."""
        width, height = self.sizes[level]
        return (height + 7) // 8, (width + 7) // 8


def _halve(fine: Floats, coarse: Floats) -> None:
    """Add up weights, and average colours by weight."""

    def add_fours(plane: Floats) -> Floats:
        rows = plane[0::2].copy()
        rows[: len(plane) // 2] += plane[1::2]
        end = 2 * coarse.shape[2]
        return rows[:, 0:end:2] + rows[:, 1:end:2]

    coarse[4] = add_fours(fine[4])
    for channel in range(4):
        coarse[channel] = add_fours(fine[channel] * fine[4]) / coarse[4]
