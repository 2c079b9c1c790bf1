"""GIF, with one palette and no dithering, so that a colour that stays never flickers."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from psolisa.export.encoders.changed_areas import patches
from psolisa.export.encoders.palette import SIZE, Palette

_UNCHANGED = SIZE  # the transparent index, which lets the frame before show through
_LEAVE_IN_PLACE = 1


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
        for patch, delay in zip(patches(frames), delays, strict=False):
            blocks = GifImagePlugin.getdata(
                Image.fromarray(np.where(patch.changed, patch.pixels, _UNCHANGED)),
                (patch.left, patch.top),
                duration=10 * delay,
                transparency=_UNCHANGED,
                disposal=_LEAVE_IN_PLACE,
            )
            file.writelines(blocks)
        file.write(b";")
