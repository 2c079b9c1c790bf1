"""GIF, with one palette and no dithering, so that a colour that stays never flickers."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from psolisa.export.encoders.changed_areas import Patch, encoded_patches
from psolisa.export.encoders.palette import SIZE, Palette

_UNCHANGED = SIZE  # the transparent index, which lets the frame before show through
_OVERLAY = 0b101  # the flags of a frame that has such an index, and is left in place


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
        for blocks, delay in zip(patches, delays, strict=False):
            file.write(b"!\xf9\x04" + struct.pack("<BHBx", _OVERLAY, delay, _UNCHANGED))
            file.writelines(blocks)
        file.write(b";")


def _encoded(patch: Patch) -> list[bytes]:
    return GifImagePlugin.getdata(Image.fromarray(patch.pixels), (patch.left, patch.top))
