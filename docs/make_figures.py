"""Redraw the pictures of the art controls in docs/images, from the example photo."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

import psolisa
from psolisa.picture import load_picture

DOCS = Path(__file__).parent
PIXELS = load_picture(DOCS.parent / "examples" / "rocket.jpg", 1024).pixels
PHOTO = Image.fromarray(np.uint8(np.rint(255 * PIXELS[..., :3])))
PANEL, GAP = 440, 6


def painted(picture: Image.Image = PHOTO, triangles: int = 100, **options) -> Image.Image:
    return psolisa.approximate(picture, triangles, **options).scene.to_image(PANEL)


def save(name: str, *panels: Image.Image) -> None:
    """Put panels side by side, on a chequerboard that shows where they are transparent."""
    height = round(PANEL * PHOTO.height / PHOTO.width)
    sheet = Image.new("RGB", (len(panels) * (PANEL + GAP) - GAP, height), "white")
    squares = (np.indices((height, PANEL)) // 10).sum(axis=0) % 2
    for index, panel in enumerate(panels):
        board = Image.fromarray(np.uint8(255 - 35 * squares)).convert("RGBA")
        board.alpha_composite(panel.convert("RGBA").resize(board.size, Image.Resampling.LANCZOS))
        sheet.paste(board, (index * (PANEL + GAP), 0))
    sheet.save(DOCS / "images" / f"{name}.jpg", quality=88)


def oval(left: float, top: float, right: float, bottom: float) -> Image.Image:
    shape = Image.new("L", PHOTO.size)
    box = np.array([left, top, right, bottom]) * np.tile(PHOTO.size, 2)
    ImageDraw.Draw(shape).ellipse(box.tolist(), fill=255)
    return shape


if __name__ == "__main__":
    plain = painted()
    save("alpha-limit", *(painted(triangles=250, alpha_limit=cap) for cap in (1, 0.3, 0.1)))
    save("min-angle", plain, painted(min_angle=20), painted(min_angle=45))
    save("palette", plain, painted(palette=4), painted(palette="#14213d,#fca311,#ffffff"))
    mask = oval(0.4, 0.2, 0.6, 1).filter(ImageFilter.GaussianBlur(12))
    save("mask", plain, mask, painted(mask=mask))
    cut_out = PHOTO.copy()
    cut_out.putalpha(oval(0.2, 0.05, 0.8, 0.95))
    save("transparency", cut_out, painted(cut_out), painted(cut_out, background="#f2e8cf"))
