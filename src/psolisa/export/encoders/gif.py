"""GIF, with one palette and no dithering, so that a colour that stays never flickers."""

import struct
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from psolisa.export.encoders.changed_areas import Patch, encoded_patches
from psolisa.export.encoders.palette import SIZE, Palette

_UNCHANGED = SIZE  # the transparent index, which lets the frame before show through
_OVERLAY = 0b101  # the flags of a frame that has such an index, and is left in place
_BEFORE_SIZE = 13 + 3 * 256 + 5  # bytes: the header, the palette, and an image's mark and place


def encode(
    frames: Iterable[NDArray[np.uint8]],
    delays: Iterable[int],
    path: Path,
    frame_size: tuple[int, int],
    palette: Palette,
) -> None:
    """Write any stream of `palette.indices`. Delays are in hundredths, and may be endless."""
    screen = Image.new("P", frame_size)
    screen.putpalette(palette.colours.tobytes().ljust(3 * 256, b"\0"))
    # Pillow's own save would hold every frame until the end.
    with path.open("wb") as file:
        file.writelines(GifImagePlugin.getheader(screen, info={"loop": 0})[0])
        patches = encoded_patches(frames, _encoded, _UNCHANGED)
        for block, delay in zip(patches, delays, strict=False):
            file.write(b"!\xf9\x04" + struct.pack("<BHBx", _OVERLAY, delay, _UNCHANGED))
            file.write(block)
        file.write(b";")


def _encoded(patch: Patch) -> bytes:
    """The image block of a GIF of the patch alone, moved to the patch's place."""
    # Pillow lets other threads run only while it encodes to a real file.
    with tempfile.TemporaryFile() as file:
        Image.fromarray(patch.pixels).save(file, "GIF", optimize=False, interlace=False)
        file.seek(_BEFORE_SIZE)
        return b"," + struct.pack("<HH", patch.left, patch.top) + file.read().removesuffix(b";")
