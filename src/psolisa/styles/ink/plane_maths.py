"""Planes of one number a cell. Each of these gives the same numbers on every platform."""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.backends.records import Floats
from psolisa.boxes import Size
from psolisa.native import kernels
from psolisa.scene.colours import LUMA


def gaussian(offsets: list[float], sigma: float) -> Floats:
    """Its values there, scaled to sum to 1. NumPy's own exp varies with the processor."""
    heights = [math.exp(-0.5 * (offset / sigma) ** 2) for offset in offsets]
    return np.asarray(np.array(heights) / math.fsum(heights), np.float32)


def blurred(plane: Floats, sigma: float) -> Floats:
    reach, out = math.ceil(3.5 * sigma), np.empty(plane.shape, np.float32)
    taps = gaussian(list(range(-reach, reach + 1)), sigma)
    kernels().blur_plane(np.asarray(plane, np.float32), taps, out)
    return out


def resized(plane: NDArray[np.floating], size: Size) -> Floats:
    image = Image.fromarray(np.ascontiguousarray(plane, np.float32))
    return np.asarray(image.resize(size, Image.Resampling.BICUBIC))


def grey_of(colour: list[Floats]) -> Floats:
    red, green, blue = (np.float32(share) * each for share, each in zip(LUMA, colour, strict=True))
    return np.asarray(red + green + blue)
