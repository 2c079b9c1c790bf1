"""GIF, with one palette and no dithering, so that a colour that stays never flickers."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from psolisa.export.raster import on_white, to_image
from psolisa.export.timelapse.changes import patches
from psolisa.export.timelapse.film import Film
from psolisa.scene import Scene

MAX_FPS = 50  # browsers stretch delays under 20 ms to 100 ms

_UNCHANGED = 255  # the transparent index, which lets the frame before show through
_LEAVE_IN_PLACE = 1
_SWATCH = 192


def write(film: Film, path: Path) -> None:
    palette = _palette(film)

    def draw(scene: Scene) -> NDArray[np.uint8]:
        image = to_image(on_white(scene), film.shape)
        return np.asarray(image.quantize(palette=palette, dither=Image.Dither.NONE))

    screen = Image.new("P", film.shape)
    screen.putpalette(bytes(palette.getpalette() or ()).ljust(3 * 256, b"\0"))
    # Pillow's own save would hold every frame until the end.
    with path.open("wb") as file:
        file.writelines(GifImagePlugin.getheader(screen, info={"loop": 0})[0])
        for patch, delay in zip(patches(film.frames(draw)), film.delays(100), strict=True):
            blocks = GifImagePlugin.getdata(
                Image.fromarray(np.where(patch.changed, patch.pixels, _UNCHANGED)),
                (patch.left, patch.top),
                duration=10 * delay,
                transparency=_UNCHANGED,
                disposal=_LEAVE_IN_PLACE,
            )
            file.writelines(blocks)
        file.write(b";")


def _palette(film: Film) -> Image.Image:
    """Colours for the whole film. The last frame, which is seen longest, has half the say."""
    strips = 12
    sheet = Image.new("RGB", (_SWATCH, 2 * _SWATCH))
    sheet.paste(to_image(on_white(film.scene(-1)), (_SWATCH, _SWATCH)))
    for strip in range(strips):
        scene = on_white(film.scene(len(film) * strip**2 // strips**2))
        swatch = to_image(scene, (_SWATCH, _SWATCH // strips))
        sheet.paste(swatch, (0, _SWATCH + strip * swatch.height))
    return sheet.quantize(_UNCHANGED, Image.Quantize.MAXCOVERAGE, kmeans=_SWATCH**2 // 50)
