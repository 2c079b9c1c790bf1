"""Reading any picture as upright, premultiplied sRGB."""

from psolisa.picture.formats import looks_like_picture
from psolisa.picture.load import Picture, Source, load_mask, load_picture

__all__ = ["Picture", "Source", "load_mask", "load_picture", "looks_like_picture"]
