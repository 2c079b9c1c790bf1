"""A time-lapse through the encoders that it shares with video."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from psolisa.export.encoders import ffmpeg, gif
from psolisa.export.encoders.palette import Palette
from psolisa.export.timelapse.timeline import Timeline

_SAMPLES = 12


def write_gif(lapse: Timeline, path: Path) -> None:
    # The last frame, which is seen longest, weighs twice as much as all the other samples.
    samples = [(lapse.scene(len(lapse) * i**2 // _SAMPLES**2), 1) for i in range(_SAMPLES)]
    scenes = map(lapse.scene, range(len(lapse)))
    palette = Palette.choose(
        scenes, [(lapse.scene(-1), 2 * _SAMPLES), *samples], lapse.page, lapse.photo
    )
    frames = lapse.frames(palette.indices, alpha=False)
    gif.encode(frames, lapse.delays(100), path, lapse.page.pixels, palette)


def write_video(extension: str, lapse: Timeline, path: Path) -> None:
    """As MP4 or WebM, where a frame that stays is repeated."""
    frame_size = ffmpeg.even(lapse.page.pixels)
    lapse = replace(lapse, page=lapse.page._replace(pixels=frame_size))
    drawn = lapse.frames(partial(ffmpeg.as_input, extension=extension), alpha=False)
    frames = (frame for frame, ticks in zip(drawn, lapse.ticks, strict=True) for _ in range(ticks))
    ffmpeg.encode(frames, path, extension, frame_size, lapse.timing.fps)


write_mp4, write_webm = partial(write_video, ".mp4"), partial(write_video, ".webm")
