"""Comparing one drawing in its different files, with readers that are not ours."""

import io
from pathlib import Path

import numpy as np
import pypdfium2
import resvg_py
from PIL import Image, ImageFilter, ImageSequence
from scipy.ndimage import gaussian_filter


def levels(image, size=None, blur=0):
    """Premultiplied, so that colour under no alpha does not count."""
    image = image.convert("RGBA").convert("RGBa")
    image = image.resize(size or image.size, Image.Resampling.BOX)
    return np.asarray(image.filter(ImageFilter.BoxBlur(blur)), float)


def frames(name):
    with Image.open(name) as film:
        return [frame.convert("RGBA") for frame in ImageSequence.Iterator(film)]


def in_resvg(text, width):
    return Image.open(
        io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=text, width=width, dpi=96)))
    )


def in_pdfium(data, width):
    page = pypdfium2.PdfDocument(data)[0]
    return page.render(width / page.get_width(), fill_color=(0, 0, 0, 0)).to_pil()


def assert_alike(one, other, most=3):
    """Viewers smooth edges in their own ways, which a slight blur leaves out."""
    if one.mode == "RGB":  # the margins of a vector file are bare paper
        other = Image.alpha_composite(Image.new("RGBA", other.size, "white"), other.convert("RGBA"))
    assert np.abs(levels(one, blur=1) - levels(other, one.size, 1)).mean() < most


def assert_files_agree(stem):
    png = Image.open(f"{stem}.png")
    assert_alike(png, in_resvg(Path(f"{stem}.svg").read_text(), png.width))
    assert_alike(png, in_pdfium(Path(f"{stem}.pdf").read_bytes(), 4 * png.width), 5)


def blurred_error(scene, picture, pens=1.5):
    """In levels, on white, after a blur of so many widths of the pen."""
    first = scene.shapes[0]
    pen = first.get("width") or 2 * first["radius"]
    drawn = scene.to_image(round(10 * max(scene.width, scene.height) / pen)).convert("RGBA")
    drawn = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn)
    wanted = picture.resize(drawn.size, Image.Resampling.BICUBIC)
    error = np.asarray(drawn.convert(picture.mode), float) - np.asarray(wanted, float)
    return gaussian_filter(error, 10 * pens, axes=(0, 1))


def blurred_psnr(scene, picture):
    return 10 * np.log10(255**2 / np.mean(blurred_error(scene, picture) ** 2))
