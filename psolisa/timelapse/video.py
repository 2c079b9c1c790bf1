"""A time-lapse as MP4 or WebM, where a frame that stays is repeated."""

from pathlib import Path

from psolisa.encoders import ffmpeg
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.timelapse.timeline import Timeline


def write(extension: str, lapse: Timeline, path: Path) -> None:
    shape = ffmpeg.even(lapse.shape)
    drawn = lapse.frames(lambda scene: to_image(on_white(scene), shape).tobytes())
    frames = (frame for frame, ticks in zip(drawn, lapse.ticks, strict=True) for _ in range(ticks))
    ffmpeg.encode(frames, path, extension, shape, lapse.timing.fps)
