"""A time-lapse through the encoders that it shares with video."""

from functools import partial
from pathlib import Path

from psolisa.export.encoders import ffmpeg, gif
from psolisa.export.encoders.palette import Palette
from psolisa.export.timelapse.timeline import Timeline
from psolisa.scene.formats.raster import on_white, to_image

_SAMPLES = 12


def write_gif(lapse: Timeline, path: Path) -> None:
    # The last frame, which is seen longest, weighs as much as all the other samples.
    samples = [(lapse.scene(len(lapse) * i**2 // _SAMPLES**2), 1) for i in range(_SAMPLES)]
    scenes = map(lapse.scene, range(len(lapse)))
    palette = Palette.choose(scenes, [(lapse.scene(-1), _SAMPLES), *samples])
    size = lapse.frame_size
    frames = lapse.frames(lambda scene: palette.indices(to_image(on_white(scene), size)))
    gif.encode(frames, lapse.delays(100), path, size, palette)


def write_video(extension: str, lapse: Timeline, path: Path) -> None:
    """As MP4 or WebM, where a frame that stays is repeated."""
    frame_size = ffmpeg.even(lapse.frame_size)
    drawn = lapse.frames(lambda scene: to_image(on_white(scene), frame_size).tobytes())
    frames = (frame for frame, ticks in zip(drawn, lapse.ticks, strict=True) for _ in range(ticks))
    ffmpeg.encode(frames, path, extension, frame_size, lapse.timing.fps)


write_mp4, write_webm = partial(write_video, ".mp4"), partial(write_video, ".webm")
