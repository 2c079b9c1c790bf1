"""The search's random numbers. Importing NumPy's own would slow a quick run by a twentieth."""

import math
from random import Random

import numpy as np
from numpy.typing import NDArray


class Dice:
    def __init__(self, seed: int) -> None:
        self._source = Random(seed)

    def keys(self, count: int) -> NDArray[np.uint32]:
        return np.frombuffer(self._source.randbytes(4 * count), "<u4")

    def share(self) -> float:
        """From 0 up to 1."""
        return self._source.random()

    def shares(self, *shape: int) -> NDArray[np.float64]:
        return self.keys(math.prod(shape)).reshape(shape) / 2**32

    def below(self, limit: int) -> int:
        return int(self.share() * limit)

    def order(self, count: int) -> NDArray[np.intp]:
        return np.argsort(self.keys(count), kind="stable")
