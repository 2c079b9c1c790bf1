"""Lossless WebP. Its encoder takes the whole picture at once."""

import io
from collections.abc import Iterator

from psolisa.paper import Page
from psolisa.scene.formats import raster
from psolisa.scene.model import SceneData


def encode(scene: SceneData, page: Page, on_progress: raster.OnProgress) -> Iterator[bytes]:
    image = raster.page_image(scene, page)
    image.save(file := io.BytesIO(), "WEBP", lossless=True, quality=30, method=2)
    yield file.getvalue()
