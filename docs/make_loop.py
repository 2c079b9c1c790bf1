"""Redraw the README's loop, from a pan over an example photo: python docs/make_loop.py"""

import math
import tempfile
from pathlib import Path

from PIL import Image

import psolisa

PHOTO = Image.open(Path(__file__).parents[1] / "examples" / "kingfisher.jpg")
FRAMES, SIZE = 36, (480, 300)


def view(turn: float) -> Image.Image:
    """The camera leans in towards the bird's head and out again, drifting round a small circle."""
    angle = 2 * math.pi * turn
    width = PHOTO.width * (0.78 + 0.13 * math.cos(angle))
    height = width * SIZE[1] / SIZE[0]
    left = (PHOTO.width - width) * (0.45 + 0.2 * math.sin(angle))
    top = (PHOTO.height - height) * 0.1
    return PHOTO.resize(SIZE, Image.Resampling.LANCZOS, (left, top, left + width, top + height))


def main() -> None:
    loop = Path(__file__).parent / "images" / "video.gif"
    with tempfile.TemporaryDirectory() as folder:
        for frame in range(FRAMES):
            view(frame / FRAMES).save(Path(folder, f"{frame}.bmp"))
        psolisa.video(folder, loop, 200, fps=12.5, output_size=SIZE[0], min_angle=10)


if __name__ == "__main__":
    main()
