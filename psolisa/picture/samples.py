"""Bringing arrays, and samples of any depth, to eight bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.errors import UsageError
from psolisa.picture.raster import check_size, strips

_ROUNDING_SLACK = 1e-3
_WHITE_16 = 65_535


def to_bytes(samples: NDArray[Any], white: float) -> NDArray[np.uint8]:
    if samples.dtype.kind == "u" and white == _WHITE_16:
        # Pillow keeps the high byte of 16-bit colour, and grey has to match it.
        return (samples >> 8).astype(np.uint8)
    finite = np.nan_to_num(samples.astype(np.float64), copy=False)
    return np.rint(finite.clip(0, white) * (255 / white)).astype(np.uint8)


def find_white(samples: NDArray[Any], notes: list[str]) -> float:
    """Choose the value of white for float and 32-bit samples, whose files do not state one."""
    finite = np.isfinite(samples)
    if not finite.all():
        notes.append("Some samples are NaN or infinite; they were read as black or white.")
    low, peak = (float(end(samples, where=finite, initial=0)) for end in (np.min, np.max))
    lit = np.count_nonzero(samples > 0)
    # Highlights of an HDR picture pass 1, but most of it does not.
    if samples.dtype.kind == "f" and 2 * np.count_nonzero(samples > 2) <= lit:
        white = 1.0
    else:
        white = next(level for level in (255, _WHITE_16, peak) if peak <= level)
        notes.append(f"The picture does not say which value is white; {white:g} was assumed.")
    if low < -_ROUNDING_SLACK or peak > white + _ROUNDING_SLACK:
        notes.append(
            f"Values from {low:g} to {peak:g} were clipped to 0 to {white:g}: "
            "HDR cannot be shown faithfully."
        )
    return white


def _array_white(array: NDArray[Any], name: str) -> int:
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "b":
        return 1
    if kind == "u" and size <= 2:
        return 255 if size == 1 else _WHITE_16
    if kind != "f":
        raise UsageError(f"{name} must hold bool, uint8, uint16 or float values, not {array.dtype}")
    low, high = float(array.min()), float(array.max())
    if not np.isfinite([low, high]).all():
        raise UsageError(f"{name} holds NaN or infinity. Replace them, as numpy.nan_to_num does")
    if low < -_ROUNDING_SLACK or high > 1 + _ROUNDING_SLACK:
        raise UsageError(
            f"{name} holds floats from {low:g} to {high:g}. Scale them to 0 to 1, or use uint8"
        )
    return 1


def array_image(array: NDArray[Any], name: str) -> Image.Image:
    if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= 4):
        raise UsageError(
            f"{name} must have the shape (height, width) or (height, width, 1 to 4 channels), "
            f"not {array.shape}"
        )
    height, width = array.shape[:2]
    check_size(width, height)
    return samples_image(array, _array_white(array, name))


def samples_image(samples: NDArray[Any], white: float, mode: str | None = None) -> Image.Image:
    samples = np.atleast_3d(samples)
    height, width, channels = samples.shape
    image = Image.new(mode or ("L", "LA", "RGB", "RGBA")[channels - 1], (width, height))
    for top, bottom in strips(width * channels, 0, height):
        data = to_bytes(samples[top:bottom], white).tobytes()
        image.paste(Image.frombytes(image.mode, (width, bottom - top), data), (0, top))
    return image
