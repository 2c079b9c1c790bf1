"""The search's random numbers. Importing NumPy's own would slow a quick run by a twentieth."""

import math
from random import Random

import numpy as np
from numpy.typing import NDArray


class Rng(Random):
    def keys(self, count: int) -> NDArray[np.uint32]:
        return np.frombuffer(self.randbytes(4 * count), "<u4")

    def uniforms(self, *shape: int) -> NDArray[np.float64]:
        return self.keys(math.prod(shape)).reshape(shape) / 2**32

    def integer_below(self, limit: int) -> int:
        return int(self.random() * limit)

    def permutation(self, count: int) -> NDArray[np.intp]:
        return np.argsort(self.keys(count), kind="stable")
