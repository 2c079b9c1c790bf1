"""What a file says of its pixels: their orientation, their shape, and a camera's colour space.

Broken metadata is no reason to refuse good pixels, so whatever cannot be read counts as unsaid.
"""

import re
from collections.abc import Mapping
from typing import Any

from PIL import Image

from psolisa.picture import icc

Tags = Mapping[int, Any]

EXIF, INTEROP = 0x8769, 0xA005
_WIDTH, _HEIGHT, _ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION = 256, 257, 274, 282, 283
_CHROMATICITIES, _COLOUR_SPACE, _INTEROP_INDEX = 319, 0xA001, 1
_SRGB, _ADOBE_RGB = 1, 2  # EXIF lacks the second, but some cameras write it.
_ADOBE_CHROMATICITIES = [0.64, 0.33, 0.21, 0.71, 0.15, 0.06]
# The entry for sRGB in either byte order. Finding it spares most photos the parsing of their EXIF.
_SAYS_SRGB = re.compile(rb"\x01\xa0\x03\0\x01\0\0\0\x01\0|\xa0\x01\0\x03\0\0\0\x01\0\x01")
# Resolutions any nearer differ only by rounding, and any further apart are a mistake.
_LEAST_ASPECT, _MOST_ASPECT = 1.015, 10


def orientation_in(tags: Tags) -> int | None:
    value = tags.get(_ORIENTATION)
    return value if isinstance(value, int) and 1 <= value <= 8 else None


def orientation(image: Image.Image) -> int:
    try:
        return orientation_in(image.getexif()) or 1
    except Exception:
        return 1


def aspect_of(across: Any, down: Any) -> float:
    """A pixel's width over its height, from the two resolutions."""
    try:
        aspect = float(down) / float(across)
        return aspect if _LEAST_ASPECT <= max(aspect, 1 / aspect) <= _MOST_ASPECT else 1
    except (TypeError, ValueError, ZeroDivisionError):
        return 1


def aspect_in(tags: Tags) -> float:
    return aspect_of(tags.get(_X_RESOLUTION), tags.get(_Y_RESOLUTION))


def pixel_aspect(image: Image.Image) -> float:
    """For the pixels as Pillow delivers them. Ask before they are loaded."""
    info = image.info
    try:
        if tags := getattr(image, "tag_v2", None):  # Pillow turns a TIFF, but not its resolution.
            turned = (orientation_in(tags) or 1) >= 5 or image.size != (tags[_WIDTH], tags[_HEIGHT])
            return aspect_in(tags) ** (-1 if turned else 1)
        if image.format not in ("JPEG", "MPO"):
            return aspect_of(*info.get("dpi") or info.get("aspect") or (1, 1))
        if (density := info.get("jfif_density", (1, 1))) != (1, 1):
            return aspect_of(*density)
        return aspect_in(image.getexif())
    except Exception:
        return 1


def profile_in(main: Tags, exif: Tags, interop: Tags) -> bytes | None:
    """A camera set to Adobe RGB embeds no profile. It calls the space uncalibrated, and "R03"."""
    space, index = exif.get(_COLOUR_SPACE), interop.get(_INTEROP_INDEX, "")
    primaries = [round(float(value), 2) for value in main.get(_CHROMATICITIES, ())]
    is_adobe = space == _ADOBE_RGB or index[:3] in ("R03", b"R03")
    if space != _SRGB and (is_adobe or primaries == _ADOBE_CHROMATICITIES):
        return icc.adobe_rgb()
    return None


def camera_profile(image: Image.Image) -> bytes | None:
    """The profile of a colour space that only the image's EXIF names."""
    if image.mode not in ("RGB", "RGBA") or "srgb" in image.info:
        return None
    try:
        main = image.getexif()
        if EXIF not in main or _SAYS_SRGB.search(image.info.get("exif") or b""):
            return None
        exif = main.get_ifd(EXIF)
        return profile_in(main, exif, main.get_ifd(INTEROP) if INTEROP in exif else {})
    except Exception:
        return None
