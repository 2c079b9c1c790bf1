"""Converting strips of any mode and colour space to premultiplied sRGB."""

import numpy as np
from PIL import Image

from psolisa.picture import cicp, icc
from psolisa.picture.raster import Raster

_GREY_MODES = ("1", "L", "LA", "La")
_STRAIGHT_MODES = {"La": "LA", "RGBa": "RGBA", "P": "RGBA", "PA": "RGBA"}


class Converter:
    """Prepares the conversion once, adding to the raster's notes, and applies it to each strip."""

    def __init__(self, raster: Raster) -> None:
        image = raster.image
        self._key = raster.key
        self.mode = "RGBa" if image.has_transparency_data or raster.key is not None else "RGB"

        self._space = image.mode if image.mode in ("CMYK", "LAB") else "RGB"
        if image.mode in _GREY_MODES and icc.is_grey(raster.profile):
            self._space = "L"
        codes = raster.cicp or icc.hdr_codes(raster.profile)
        if codes and self._space == "RGB":
            self._to_srgb = cicp.transform(*codes, raster.notes)
        else:
            self._to_srgb = icc.transform(raster.profile, self._space, raster.notes)

    def __call__(self, strip: Image.Image) -> Image.Image:
        if strip.mode in _STRAIGHT_MODES:
            strip = strip.convert(_STRAIGHT_MODES[strip.mode])
        alpha = self._alpha(strip) if self.mode == "RGBa" else None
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
