"""What Pillow leaves out of a PNG: its cICP chunk, and colour keys that are not 8-bit."""

import io
import struct
from typing import IO

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from psolisa.picture.eight_bits import eight_bit, image_strips

_SIGNATURE_BYTES = 8
_DEPTH_OFFSET = 24


def scan(file: IO[bytes]) -> tuple[int, int] | None:
    """Return the cICP codes, if any. Finds a cut-off file without inflating it."""
    codes = None
    length = file.seek(0, io.SEEK_END)
    at = _SIGNATURE_BYTES
    while at + 10 <= length:
        file.seek(at)
        size, name, primaries, curve = struct.unpack(">I4sBB", file.read(10))
        if name == b"IEND":
            break
        if name == b"IDAT" and at + 8 + size > length:
            raise EOFError("the pixel data ends early")
        if name == b"cICP":
            codes = primaries, curve
        at += size + 12
    return codes


def with_exact_key(image: Image.Image, file: IO[bytes]) -> Image.Image:
    """Pillow brings samples to 8 bits but leaves the transparent value at the file's depth."""
    key = image.info.get("transparency")
    if key is None:
        return image
    file.seek(_DEPTH_OFFSET)
    depth = file.read(1)[0]
    if image.mode in ("1", "L") and key < 1 << depth:
        image.info["transparency"] = key * 255 // ((1 << depth) - 1)
    if image.mode != "RGB" or depth != 16:
        return image

    file.seek(0)
    low = PngImageFile(file)  # Read with the wrong byte order, it yields the low bytes.
    low.tile = [tile._replace(args="RGB;16L") for tile in low.tile]
    shown = (
        ((upper.astype(np.uint16) << 8 | lower) != key).any(axis=2)
        for upper, lower in zip(image_strips(image), image_strips(low), strict=True)
    )
    image.putalpha(eight_bit(shown, 1, "L", image.size))
    return image
