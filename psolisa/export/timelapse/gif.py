"""GIF, with one palette and no dithering, so that a colour that stays never flickers."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from psolisa.export.raster import on_white, to_image
from psolisa.export.timelapse.changes import patches
from psolisa.export.timelapse.film import Film
from psolisa.export.timelapse.palette import SIZE, Palette

MAX_FPS = 50  # browsers stretch delays under 20 ms to 100 ms

_UNCHANGED = SIZE  # the transparent index, which lets the frame before show through
_LEAVE_IN_PLACE = 1
_SWATCH = 192


def encode(
    frames: Iterable[NDArray[np.uint8]],
    delays: Iterable[int],
    path: Path,
    shape: tuple[int, int],
    palette: Palette,
) -> None:
    """Write any stream of `palette.indices`. Delays are in hundredths, and may be endless."""
    screen = Image.new("P", shape)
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


def write(film: Film, path: Path) -> None:
    palette = Palette.choose(_sheet(film), _swatches(film))
    frames = film.frames(lambda scene: palette.indices(to_image(on_white(scene), film.shape)))
    encode(frames, film.delays(100), path, film.shape, palette)


def _sheet(film: Film) -> Image.Image:
    """Colours from the whole film. The last frame, which is seen longest, has half the say."""
    strips = 12
    sheet = Image.new("RGB", (_SWATCH, 2 * _SWATCH))
    sheet.paste(to_image(on_white(film.scene(-1)), (_SWATCH, _SWATCH)))
    for strip in range(strips):
        scene = on_white(film.scene(len(film) * strip**2 // strips**2))
        swatch = to_image(scene, (_SWATCH, _SWATCH // strips))
        sheet.paste(swatch, (0, _SWATCH + strip * swatch.height))
    return sheet


def _swatches(film: Film) -> Iterator[Image.Image]:
    """Each frame, and its bare background, which must be exact however little of it shows."""
    for frame in range(len(film)):
        scene = on_white(film.scene(frame))
        yield Image.new("RGB", (2, 2), scene.background)
        yield to_image(scene, (_SWATCH, _SWATCH))
