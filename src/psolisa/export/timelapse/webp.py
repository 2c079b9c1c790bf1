"""Animated WebP."""

from pathlib import Path
from typing import Any

from PIL import Image

from psolisa.export.timelapse.timeline import Timeline

# Exact and quick, with no key frames.
_OPTIONS = {"save_all": True, "loop": 0, "lossless": True, "quality": 0, "method": 1, "kmax": 0}


def write(lapse: Timeline, path: Path) -> None:
    mode = "RGBA" if lapse.transparent else "RGB"
    frames = lapse.frames(lambda image: image.convert(mode), alpha=True)
    # Pillow would hold every frame of a list. From an animated image it seeks each in turn.
    rest: Any = Image.new(mode, lapse.page.pixels)
    rest.n_frames, rest.seek = len(lapse) - 1, lambda index: rest.paste(next(frames))
    delays, first = lapse.delays(1000), next(frames)
    first.save(path, "WEBP", append_images=[rest], duration=delays, **_OPTIONS)
