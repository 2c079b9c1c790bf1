"""A time-lapse as GIF."""

from pathlib import Path

from psolisa.encoders import gif
from psolisa.encoders.palette import Palette
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.timelapse.timeline import Timeline

_SAMPLES = 12


def write(lapse: Timeline, path: Path) -> None:
    # The last frame, which is seen longest, weighs as much as all the other samples.
    samples = [(lapse.scene(len(lapse) * i**2 // _SAMPLES**2), 1) for i in range(_SAMPLES)]
    scenes = map(lapse.scene, range(len(lapse)))
    palette = Palette.choose(scenes, [(lapse.scene(-1), _SAMPLES), *samples])
    frames = lapse.frames(lambda scene: palette.indices(to_image(on_white(scene), lapse.shape)))
    gif.encode(frames, lapse.delays(100), path, lapse.shape, palette)
