"""Animated WebP. Pillow encodes each frame apart, since its own animations take only one core."""

import io
import struct
from pathlib import Path

import numpy as np
from PIL import Image

from psolisa.export.encoders.changed_areas import Patch, encoded_patches
from psolisa.export.timelapse.timeline import Timeline
from psolisa.scene.formats.raster import as_numbers

_RIFF_BYTES = 12
_ALPHA_AND_ANIMATION, _NOT_BLENDED = 0x12, 0x02


def write(lapse: Timeline, path: Path) -> None:
    width, height = lapse.page.pixels
    frames = encoded_patches(lapse.frames(as_numbers, alpha=True), _encoded)
    with path.open("wb") as file:
        file.write(bytes(_RIFF_BYTES))  # until the length is known
        canvas = struct.pack("<I", _ALPHA_AND_ANIMATION) + _numbers(width - 1, height - 1)
        file.write(_chunk(b"VP8X", canvas) + _chunk(b"ANIM", bytes(6)))  # clear, and endless
        for (place, rest), delay in zip(frames, lapse.delays(1000), strict=True):
            file.write(_chunk(b"ANMF", place + _numbers(delay) + rest))
        length = file.tell() - 8
        if length >= 1 << 32:
            raise OSError("a WebP holds at most 4 GB. Lower --output-size, --duration or --fps")
        file.seek(0)
        file.write(b"RIFF" + struct.pack("<I", length) + b"WEBP")


def _encoded(patch: Patch) -> tuple[bytes, bytes]:
    """What comes before a frame's delay, and what comes after."""
    height, width = patch.pixels.shape
    image = Image.frombuffer("RGBA", (width, height), patch.pixels, "raw", "RGBA", 0, 1)
    # `exact` skips a search for the cheapest colours to hide under clear pixels, which pays for
    # its time only where most are clear.
    exact = bool(np.count_nonzero(patch.pixels) > patch.pixels.size / 2)
    # The next settings down give a fifth more bytes; those up, a tenth fewer in twice the time.
    image.save(still := io.BytesIO(), "WEBP", lossless=True, quality=0, method=1, exact=exact)
    place = _numbers(patch.left // 2, patch.top // 2, width - 1, height - 1)
    return place, bytes([0 if patch.blended else _NOT_BLENDED]) + still.getvalue()[_RIFF_BYTES:]


def _chunk(kind: bytes, data: bytes) -> bytes:
    return kind + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def _numbers(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)
