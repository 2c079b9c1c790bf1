"""A time-lapse as GIF."""

from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from psolisa.encoders import gif
from psolisa.encoders.palette import Palette
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.timelapse.timeline import Timeline

_SWATCH = 192


def write(lapse: Timeline, path: Path) -> None:
    palette = Palette.choose(_sheet(lapse), _swatches(lapse))
    frames = lapse.frames(lambda scene: palette.indices(to_image(on_white(scene), lapse.shape)))
    gif.encode(frames, lapse.delays(100), path, lapse.shape, palette)


def _sheet(lapse: Timeline) -> Image.Image:
    """Colours from the whole time-lapse. The last frame, which is seen longest, has half the say."""
    strips = 12
    sheet = Image.new("RGB", (_SWATCH, 2 * _SWATCH))
    sheet.paste(to_image(on_white(lapse.scene(-1)), (_SWATCH, _SWATCH)))
    for strip in range(strips):
        scene = on_white(lapse.scene(len(lapse) * strip**2 // strips**2))
        swatch = to_image(scene, (_SWATCH, _SWATCH // strips))
        sheet.paste(swatch, (0, _SWATCH + strip * swatch.height))
    return sheet


def _swatches(lapse: Timeline) -> Iterator[Image.Image]:
    """Each frame, and its bare background, which must be exact however little of it shows."""
    for frame in range(len(lapse)):
        scene = on_white(lapse.scene(frame))
        yield Image.new("RGB", (2, 2), scene.background)
        yield to_image(scene, (_SWATCH, _SWATCH))
