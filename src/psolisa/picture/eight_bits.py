"""Bringing arrays, and samples of any depth, to eight bits."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.boxes import Size
from psolisa.errors import UsageError
from psolisa.picture.decoded_image import check_size, strips

_ROUNDING_SLACK = 1e-3
WHITE_16 = 65_535


def array_strips(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    return (array[top:bottom] for top, bottom in strips(array[0].size, 0, len(array)))


def image_strips(image: Image.Image) -> Iterator[NDArray[Any]]:
    for top, bottom in strips(image.width, 0, image.height):
        yield np.asarray(image.crop((0, top, image.width, bottom)))


def _to_bytes(samples: NDArray[Any], white: float) -> NDArray[np.uint8]:
    if samples.dtype == np.uint8:
        return samples
    if samples.dtype.kind in "ui" and white == WHITE_16:
        # Pillow keeps the high byte of 16-bit colour, and everything else has to match it.
        return np.asarray(samples.clip(0) >> 8, np.uint8)
    finite = np.nan_to_num(samples.astype(np.float64), copy=False)
    return np.asarray(np.rint(finite.clip(0, white) * (255 / white)), np.uint8)


def eight_bit(parts: Iterable[NDArray[Any]], white: float, mode: str, size: Size) -> Image.Image:
    """Stack strips of samples into an image."""
    image = Image.new(mode, size)
    top = 0
    for part in parts:
        data = _to_bytes(part, white).tobytes()
        image.paste(Image.frombytes(mode, (size[0], len(part)), data), (0, top))
        top += len(part)
    return image


def find_white(parts: Iterable[NDArray[Any]], notes: list[str]) -> float:
    """Choose the value of white for float, signed and 32-bit samples, which state none."""
    low = peak = 0.0
    lit = bright = 0
    is_float = is_finite = True
    for part in parts:
        finite = part[np.isfinite(part)]
        is_float, is_finite = part.dtype.kind == "f", is_finite and finite.size == part.size
        low, peak = min(low, float(finite.min(initial=0))), max(peak, float(finite.max(initial=0)))
        lit += int(np.count_nonzero(finite > 0))
        bright += int(np.count_nonzero(finite > 2))
    if not is_finite:
        notes.append("Some samples are NaN or infinite; they were read as black or white.")
    # Highlights of an HDR picture pass 1, but most of it does not.
    if is_float and 2 * bright <= lit:
        white = 1.0
    else:
        white = next(level for level in (255, WHITE_16, peak) if peak <= level)
        notes.append(f"The picture does not say which value is white; {white:g} was assumed.")
    if low < -_ROUNDING_SLACK or peak > white + _ROUNDING_SLACK:
        notes.append(
            f"Values from {low:g} to {peak:g} were clipped to between 0 and {white:g}: "
            "HDR cannot be shown faithfully."
        )
    return white


def _array_white(array: NDArray[Any], name: str) -> int:
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "b":
        return 1
    if kind == "u" and size <= 2:
        return 255 if size == 1 else WHITE_16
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
    mode = ("L", "LA", "RGB", "RGBA")[np.atleast_3d(array).shape[2] - 1]
    return eight_bit(array_strips(array), _array_white(array, name), mode, (width, height))
