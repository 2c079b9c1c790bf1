"""Animated PNG, a frame at a time. Pillow's own writer would hold them all until the end."""

import math
import struct
import zlib
from itertools import count
from pathlib import Path

import numpy as np

from psolisa.export.encoders.changed_areas import Patch, encoded_patches
from psolisa.export.timelapse.timeline import Timeline
from psolisa.scene.formats.png import SRGB, chunk, header
from psolisa.scene.formats.raster import as_numbers


def write(lapse: Timeline, path: Path) -> None:
    frames, serial = encoded_patches(lapse.frames(as_numbers, alpha=True), _compressed), count()
    with path.open("wb") as file:
        file.write(header(lapse.page.pixels, "RGBA") + SRGB)
        file.write(chunk(b"acTL", struct.pack(">2I", len(lapse), 0)))
        for frame, (patch, data) in enumerate(frames):
            place = *patch.pixels.shape[::-1], patch.left, patch.top
            control = next(serial), *place, *_delay(lapse, frame), 0, patch.blended
            file.write(chunk(b"fcTL", struct.pack(">5I2H2B", *control)))
            if frame:
                file.write(chunk(b"fdAT", struct.pack(">I", next(serial)) + data))
            else:
                file.write(chunk(b"IDAT", data))
        file.write(chunk(b"IEND"))


def _delay(lapse: Timeline, frame: int) -> tuple[int, int]:
    """In seconds, as a fraction whose parts have 16 bits."""
    seconds = lapse.ticks[frame] / lapse.timing.fps
    return seconds.limit_denominator(0xFFFF // math.ceil(seconds)).as_integer_ratio()


def _compressed(patch: Patch) -> tuple[Patch, bytes]:
    # Each row starts with its filter, and flat colours do best with none.
    return patch, zlib.compress(np.pad(patch.pixels.view(np.uint8), ((0, 0), (1, 0))).data)
