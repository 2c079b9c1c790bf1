"""Scenes as anti-aliased pixels."""

import io
from dataclasses import replace
from typing import Any, cast

import numpy as np
from PIL import Image

from psolisa.native import kernels
from psolisa.paper import Page
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import SceneData, rows_of
from psolisa.scene.formats.png import to_png
from psolisa.scene.mesh import facets_and_holes, is_mesh
from psolisa.scene.rows import scaled

_BAND_PIXELS = 1 << 21  # drawing by bands avoids a second copy of a huge picture
_FAINTEST = 0.1  # the mean distance from white at which a drawing still shows
_ENCODER_OPTIONS: dict[str, dict[str, Any]] = {
    "JPEG": {"quality": 95, "subsampling": 0},
    "WEBP": {"lossless": True, "quality": 30, "method": 2},
}


def to_image(scene: SceneData, shape: tuple[int, int]) -> Image.Image:
    width, height = shape
    shapes, facets = (
        (facets_and_holes(scene), len(scene)) if is_mesh(scene) else (rows_of(scene), -1)
    )
    shapes = scaled(shapes.astype(np.float32), width / scene.width, height / scene.height)
    image = Image.new("RGBA" if scene.background is None else "RGB", shape)
    rows = max(1, _BAND_PIXELS // width)
    for top in range(0, height, rows):
        band = np.empty((min(rows, height - top), width, 4), np.uint8)
        kernels().draw_mesh(shapes, facets, premultiplied(scene.background), top, band)
        image.paste(Image.fromarray(band), (0, top))
    return image


def on_white(scene: SceneData) -> SceneData:
    """The scene as a format with no alpha shows it."""
    return replace(scene, background=scene.background or "#ffffff")


def hides_on_white(scene: SceneData) -> bool:
    """Whether it has no background, and is so light that `on_white` leaves it nearly blank."""
    if scene.background is not None or not len(scene):
        return False
    pixels = np.asarray(to_image(scene, (96, 96))) / 255
    alpha = pixels[..., 3]
    return bool((alpha * (1 - pixels[..., :3].min(axis=2))).sum() < _FAINTEST * alpha.sum())


def page_image(scene: SceneData, page: Page) -> Image.Image:
    """Margins are white paper, or clear if the scene has no background."""
    image = to_image(scene, page.picture)
    if image.size != page.pixels:
        picture, blank = image, 0 if scene.background is None else "white"
        image = Image.new(picture.mode, page.pixels, blank)
        corner = (image.width - picture.width) // 2, (image.height - picture.height) // 2
        image.paste(picture, corner)
    if page.dpi:
        image.info["dpi"] = page.dpi, page.dpi
    return image


def raster_bytes(scene: SceneData, page: Page, kind: str) -> bytes:
    image = page_image(on_white(scene) if kind == "JPEG" else scene, page)
    if kind == "PNG":
        return to_png(image, page.dpi)
    file = io.BytesIO()
    image.save(file, kind, **_ENCODER_OPTIONS[kind], **cast(dict[str, Any], image.info))
    return file.getvalue()
