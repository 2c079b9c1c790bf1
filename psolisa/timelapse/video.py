"""A film as MP4 or WebM, where a frame that stays is repeated."""

from pathlib import Path

from psolisa.encoders import ffmpeg
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.timelapse.film import Film


def write(extension: str, film: Film, path: Path) -> None:
    shape = ffmpeg.even(film.shape)
    drawn = film.frames(lambda scene: to_image(on_white(scene), shape).tobytes())
    frames = (frame for frame, ticks in zip(drawn, film.ticks, strict=True) for _ in range(ticks))
    ffmpeg.encode(frames, path, extension, shape, film.timing.fps)
