"""Animated WebP."""

from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from psolisa.scene.formats.raster import to_image
from psolisa.timelapse.timeline import Timeline


def write(lapse: Timeline, path: Path) -> None:
    mode = "RGBA" if lapse.transparent else "RGB"
    frames = lapse.frames(lambda scene: to_image(scene, lapse.shape).convert(mode))
    next(frames).save(
        path,
        "WEBP",
        save_all=True,
        append_images=[_Reel(frames, len(lapse) - 1)],
        duration=lapse.delays(1000),
        loop=0,
        lossless=True,
        quality=0,
        method=1,
        kmax=0,  # no key frames
    )


class _Reel(Image.Image):
    """Frames posing as one animated image, which Pillow reads in order. A list it would keep."""

    def __init__(self, frames: Iterator[Image.Image], count: int) -> None:
        super().__init__()
        self._frames, self.n_frames = frames, count

    def seek(self, frame: int) -> None:
        image = next(self._frames)
        self.im, self._mode, self._size = image.im, image.mode, image.size
