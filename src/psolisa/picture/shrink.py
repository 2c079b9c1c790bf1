"""Turning a raster upright, premultiplying it and resizing it, a strip at a time."""

import math

from PIL import Image

from psolisa.boxes import Box, Size, resized
from psolisa.picture.colour import Converter
from psolisa.picture.decoded_image import Raster, strips, upright

_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
# The orientations whose upright x, or y, runs against the stored axis.
_X_REVERSED = (2, 3, 6, 7)
_Y_REVERSED = (3, 4, 7, 8)
_BAND_ROWS = 256
_LANCZOS_REACH = 3
# Lanczos weights take memory in proportion to a side, so a longer one is first averaged to this.
_LONGEST_SIDE = 32_768


def fit(full: Size, size: int) -> Size:
    """Bring the long side down to `size`, keeping the shape."""
    scale = min(1.0, size / max(full))
    return max(1, round(full[0] * scale)), max(1, round(full[1] * scale))


def _upright_rows(image: Image.Image, orientation: int, top: int, bottom: int) -> Image.Image:
    width, height = upright(image.size, orientation)
    if orientation in _Y_REVERSED:
        top, bottom = height - bottom, height - top
    rows = image.crop((top, 0, bottom, width) if orientation >= 5 else (0, top, width, bottom))
    return rows.transpose(_TURNS[orientation]) if orientation in _TURNS else rows


def _resize(image: Image.Image, size: Size, box: tuple[float, float, float, float]) -> Image.Image:
    left, top, right, bottom = box
    enlarging = size[0] > right - left or size[1] > bottom - top
    method = Image.Resampling.BILINEAR if enlarging else Image.Resampling.LANCZOS
    gap = max(3.0, _LONGEST_SIDE / (size[0] if size[0] != image.width else size[1]))
    return image.resize(size, method, box, gap)


def to_upright_srgb(raster: Raster, size: Size, box: Box) -> Image.Image:
    """Return a box of the picture at `size`, as premultiplied sRGB: RGB if opaque, or else RGBa."""
    convert = Converter(raster)
    width, height = upright(raster.image.size, raster.orientation)
    stored = upright(raster.stored_size, raster.orientation)
    if stored != raster.size:
        (box,) = resized([box], raster.size, stored)
    left, top, span_x, span_y = (part / raster.draft_scale for part in box)
    # A draft's last stored row and column are only partly inside the picture.
    if raster.orientation in _X_REVERSED:
        left += width - stored[0] / raster.draft_scale
    if raster.orientation in _Y_REVERSED:
        top += height - stored[1] / raster.draft_scale
    scale = span_y / size[1]
    reach = _LANCZOS_REACH * max(scale, 1)

    result = Image.new(convert.mode, size)
    for row in range(0, size[1], _BAND_ROWS):
        rows = min(_BAND_ROWS, size[1] - row)
        start, end = top + row * scale, min(top + (row + rows) * scale, height)
        first, last = max(0, math.floor(start - reach)), min(height, math.ceil(end + reach))
        band = Image.new(convert.mode, (size[0], last - first))
        for upper, lower in strips(max(width, size[0]), first, last):
            where = raster.orientation, upper, lower
            alpha = None if raster.alpha is None else _upright_rows(raster.alpha, *where)
            strip = convert(_upright_rows(raster.image, *where), alpha)
            part = (left, 0, min(left + span_x, width), strip.height)
            band.paste(_resize(strip, (size[0], strip.height), part), (0, upper - first))
        window = (0, start - first, size[0], end - first)
        result.paste(_resize(band, (size[0], rows), window), (0, row))
    return result
