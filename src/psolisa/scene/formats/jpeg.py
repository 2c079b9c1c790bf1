"""JPEG, a band at a time. Pillow encodes each band, and restart markers join them into one scan."""

import io
import struct
from collections.abc import Iterator
from itertools import cycle
from typing import Any

from psolisa.paper import Page
from psolisa.scene.formats import raster, srgb
from psolisa.scene.model import SceneData

_BLOCK = 8  # pixels a side
_FRAME = b"\xff\xc0\x00\x11\x08"  # comes before the height and the width
_SCAN = b"\xff\xda\x00\x0c\x03\x01\x00\x02\x11\x03\x11\x00\x3f\x00"  # and this before the pixels
_RESTARTS, _END = [bytes([0xFF, 0xD0 + number]) for number in range(8)], b"\xff\xd9"


def encode(scene: SceneData, page: Page, on_progress: raster.OnProgress) -> Iterator[bytes]:
    width, height = page.pixels
    blocks = -(-width // _BLOCK) * (raster.band_rows(page) // _BLOCK)
    options: dict[str, Any] = {"quality": 95, "subsampling": 0, "restart_marker_blocks": blocks}
    options |= {"icc_profile": srgb.profile()} | ({"dpi": (page.dpi,) * 2} if page.dpi else {})

    def encoded(band: raster.Pixels, top: int) -> tuple[bytes, bytes]:
        raster.as_image(band, "RGB").save(file := io.BytesIO(), "JPEG", **options)
        head, scan = file.getvalue().removesuffix(_END).split(_SCAN, 1)
        own, whole = (_FRAME + struct.pack(">2H", rows, width) for rows in (len(band), height))
        return head.replace(own, whole) + _SCAN, scan

    bands = raster.bands(raster.on_white(scene), page, encoded, on_progress)
    yield from next(bands)
    for (_, scan), restart in zip(bands, cycle(_RESTARTS)):
        yield restart + scan
    yield _END
