"""Colours as people write them and as the kernels hold them."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import UsageError

LUMA = 0.299, 0.587, 0.114


def to_hex(colour: Iterable[float]) -> str:
    """Write red, green and blue from 0 to 1 as #rrggbb."""
    return "#" + bytes(round(255 * channel) for channel in colour).hex()


def from_hex(text: str) -> NDArray[np.float64]:
    return np.frombuffer(bytes.fromhex(text[1:]), np.uint8) / 255


def luma(colour: NDArray[np.float64]) -> float:
    return float((colour * LUMA).sum())


def premultiplied(background: str | None) -> NDArray[np.float32]:
    """A background as RGBA. None is transparent."""
    return np.array([0] * 4 if background is None else [*from_hex(background), 1], np.float32)


def _channels(text: object) -> tuple[int, ...]:
    """Red, green, blue and alpha, or nothing if it is no colour."""
    from PIL import ImageColor

    word = text.strip() if isinstance(text, str) else ""
    name = re.sub("(?<=[a-z])[ _-](?=[a-z])", "", word.lower())  # Light Blue is lightblue
    for spelling in (word, f"#{word}", name):
        try:
            channels = ImageColor.getrgb(spelling)
        except ValueError:
            continue
        if max(channels) <= 255:
            return (*channels, 255)[:4]
    return (0, 0, 0, 0) if word.lower() == "transparent" else ()


def is_transparent(text: object) -> bool:
    return _channels(text)[3:] == (0,)


def parse_colour(name: str, text: object) -> str:
    """Turn hex digits, with or without #, or a CSS colour name into #rrggbb."""
    if (channels := _channels(text))[3:] == (255,):
        return "#" + bytes(channels[:3]).hex()
    raise UsageError(f"{name} needs an opaque colour such as '#c89b50' or 'navy', not {text!r}")
