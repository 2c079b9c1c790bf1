"""Lossless WebP. Its encoder takes the whole picture at once."""

import io
from collections.abc import Iterator

from psolisa.paper import Page
from psolisa.scene.formats import raster
from psolisa.scene.model import SceneData
from psolisa.system.threads import interruptibly


def encode(scene: SceneData, page: Page, on_progress: raster.OnProgress) -> Iterator[bytes]:
    image, file = raster.page_image(scene, page), io.BytesIO()
    interruptibly(lambda: image.save(file, "WEBP", lossless=True, quality=30, method=2))
    yield file.getvalue()
