"""Scenes as anti-aliased pixels."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from psolisa.native import kernels
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import SceneData, rows_of
from psolisa.scene.mesh import facets_and_holes, is_mesh
from psolisa.scene.rows import scaled

_BAND_PIXELS = 1 << 21  # drawing by bands avoids a second copy of a huge picture
_ENCODER_OPTIONS: dict[str, dict[str, Any]] = {
    "PNG": {"compress_level": 4},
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


def raster_bytes(scene: SceneData, shape: tuple[int, int], kind: str) -> bytes:
    image = to_image(on_white(scene) if kind == "JPEG" else scene, shape)
    file = io.BytesIO()
    image.save(file, kind, **_ENCODER_OPTIONS[kind])
    return file.getvalue()
