"""The one measure of likeness that the benchmarks and the tests use."""

import numpy as np
from numpy.typing import ArrayLike


def psnr(one: ArrayLike, other: ArrayLike) -> float:
    """Of two arrays or PIL images of one shape, with values from 0 to 255."""
    error = np.mean((np.asarray(one, float) - np.asarray(other, float)) ** 2)
    return float(10 * np.log10(255**2 / max(error, 1e-9)))
