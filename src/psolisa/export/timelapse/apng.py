"""Animated PNG, a frame at a time. Pillow's own writer would hold them all until the end."""

import struct
import zlib
from itertools import count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.export.encoders.changed_areas import Patch, patches
from psolisa.export.timelapse.timeline import Timeline
from psolisa.scene.formats.png import SRGB, chunk, header

_OPAQUE = 0xFF000000  # the least that an opaque pixel can be, as one little-endian number


def write(lapse: Timeline, path: Path) -> None:
    def packed(image: Image.Image) -> NDArray[np.uint32]:
        return np.asarray(image.convert("RGBA")).view("<u4")[..., 0]

    serial = count()
    with path.open("wb") as file:
        file.write(header(lapse.page.pixels, "RGBA") + SRGB)
        file.write(chunk(b"acTL", struct.pack(">2I", len(lapse), 0)))
        for frame, patch in enumerate(patches(lapse.frames(packed, alpha=True))):
            # Blending lets unchanged pixels be blank, but it can only lay opaque ones exactly.
            blend = frame > 0 and bool((patch.pixels[patch.changed] >= _OPAQUE).all())
            place = *patch.pixels.shape[::-1], patch.left, patch.top
            control = next(serial), *place, lapse.ticks[frame], lapse.timing.fps, 0, blend
            file.write(chunk(b"fcTL", struct.pack(">5I2H2B", *control)))
            data = _compressed(patch, blend)
            if frame:
                file.write(chunk(b"fdAT", struct.pack(">I", next(serial)) + data))
            else:
                file.write(chunk(b"IDAT", data))
        file.write(chunk(b"IEND"))


def _compressed(patch: Patch, blend: bool) -> bytes:
    pixels = np.where(patch.changed | (not blend), patch.pixels, 0).astype("<u4").view(np.uint8)
    # Each row starts with its filter, and flat colours do best with none.
    return zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes())
