"""Converting strips of any mode and colour space to premultiplied sRGB."""

import numpy as np
from PIL import Image

from psolisa.picture import cicp, icc
from psolisa.picture.decoded_image import Raster, strips

_STRAIGHT_MODES = {"La": "LA", "RGBa": "RGBA", "P": "RGBA", "PA": "RGBA"}

_CHROMA_NOISE = 4  # levels; a lossy codec's round trip through YUV can tint a grey


def _is_grey(image: Image.Image) -> bool:
    """Judge by the pixels: Pillow delivers some grey files, such as 16-bit with alpha, as RGBA."""
    if image.mode in ("1", "L", "LA", "La"):
        return True
    for top, bottom in strips(image.width, 0, image.height):
        strip = image.crop((0, top, image.width, bottom))
        red, green, blue = np.moveaxis(np.asarray(strip.convert("RGBA"), np.int16), 2, 0)[:3]
        if max(np.abs(red - green).max(), np.abs(blue - green).max()) > _CHROMA_NOISE:
            return False
    return True


class Converter:
    """Prepares the conversion once, adding to the raster's notes, and applies it to each strip."""

    def __init__(self, raster: Raster) -> None:
        image = raster.image
        self._key = raster.key
        is_opaque = raster.key is None and raster.alpha is None and not image.has_transparency_data
        self.mode = "RGB" if is_opaque else "RGBa"

        self._space = image.mode if image.mode in ("CMYK", "LAB") else "RGB"
        if self._space == "RGB" and icc.is_grey(raster.profile) and _is_grey(image):
            self._space = "L"
        codes = raster.cicp or icc.hdr_codes(raster.profile)
        if codes and self._space == "RGB":
            self._to_srgb = cicp.transform(*codes, raster.notes)
        else:
            self._to_srgb = icc.transform(raster.profile, self._space, raster.notes)

    def __call__(self, strip: Image.Image, alpha: Image.Image | None) -> Image.Image:
        if strip.mode in _STRAIGHT_MODES:
            strip = strip.convert(_STRAIGHT_MODES[strip.mode])
        if alpha is None and self.mode == "RGBa":
            alpha = self._alpha(strip)
        strip.info = {}  # Or Pillow would try to carry a colour key through each conversion.
        if self._to_srgb:
            strip = self._to_srgb(
                strip if strip.mode == self._space else strip.convert(self._space)
            )
        if strip.mode != "RGB":
            strip = strip.convert("RGB")
        if alpha is None:
            return strip
        strip.putalpha(alpha)
        return strip.convert("RGBa")

    def _alpha(self, strip: Image.Image) -> Image.Image:
        if strip.mode in ("LA", "RGBA"):
            return strip.getchannel("A")
        if self._key is None:
            return Image.new("L", strip.size, 255)
        samples = np.atleast_3d(np.asarray(strip.convert("L") if strip.mode == "1" else strip))
        return Image.fromarray((samples != self._key).any(axis=2)).convert("L")
