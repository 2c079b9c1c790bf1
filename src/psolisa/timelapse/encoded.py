"""A time-lapse through the encoders that it shares with video."""

from pathlib import Path

from psolisa.encoders import ffmpeg, gif
from psolisa.encoders.palette import Palette
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.timelapse.timeline import Timeline

_SAMPLES = 12


def write_gif(lapse: Timeline, path: Path) -> None:
    # The last frame, which is seen longest, weighs as much as all the other samples.
    samples = [(lapse.scene(len(lapse) * i**2 // _SAMPLES**2), 1) for i in range(_SAMPLES)]
    scenes = map(lapse.scene, range(len(lapse)))
    palette = Palette.choose(scenes, [(lapse.scene(-1), _SAMPLES), *samples])
    frames = lapse.frames(lambda scene: palette.indices(to_image(on_white(scene), lapse.shape)))
    gif.encode(frames, lapse.delays(100), path, lapse.shape, palette)


def write_video(extension: str, lapse: Timeline, path: Path) -> None:
    """As MP4 or WebM, where a frame that stays is repeated."""
    shape = ffmpeg.even(lapse.shape)
    drawn = lapse.frames(lambda scene: to_image(on_white(scene), shape).tobytes())
    frames = (frame for frame, ticks in zip(drawn, lapse.ticks, strict=True) for _ in range(ticks))
    ffmpeg.encode(frames, path, extension, shape, lapse.timing.fps)
