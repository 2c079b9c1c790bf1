"""ICC profiles. Little CMS is imported only when a profile would change the colours."""

import io
import struct
from collections.abc import Callable, Iterable

import numpy as np
from PIL import Image

from psolisa.picture import cicp

# The red, green and blue of sRGB in XYZ, adapted to D50 as a profile stores them.
_SRGB_PRIMARIES = {
    b"r": (0.4361, 0.2225, 0.0139),
    b"g": (0.3851, 0.7169, 0.0971),
    b"b": (0.1431, 0.0606, 0.7141),
}
_SRGB_CURVE = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
_D50 = 0.9642, 1.0, 0.8249
_TOLERANCE = 0.002
_TAG_TABLE = 132
_MOST_TAGS = 100
UNUSABLE = "The ICC colour profile is unusable and was ignored, so colours may be off."


def _tag(profile: bytes, name: bytes) -> bytes:
    """The data of a tag, or nothing."""
    count = min(int.from_bytes(profile[_TAG_TABLE - 4 : _TAG_TABLE]), _MOST_TAGS)
    for at in range(_TAG_TABLE, min(_TAG_TABLE + 12 * count, len(profile) - 11), 12):
        found, start, length = struct.unpack_from(">4sII", profile, at)
        if found == name:
            return profile[start : start + length]
    return b""


def _holds(data: bytes, numbers: tuple[float, ...]) -> bool:
    """Whether `data` is just these numbers, in the profile's fixed point."""
    if len(data) != 4 * len(numbers):
        return False
    return bool(np.abs(np.frombuffer(data, ">i4") / 65_536 - numbers).max() < _TOLERANCE)


def _is_srgb_curve(curve: bytes) -> bool:
    if curve.startswith(b"para"):
        return _holds(curve[12:], _SRGB_CURVE)
    count = int.from_bytes(curve[8:12])
    if not curve.startswith(b"curv") or count < 16 or len(curve) < 12 + 2 * count:
        return False
    table = np.frombuffer(curve, ">u2", count, 12) / 65_535
    return bool(np.abs(table - cicp.srgb_to_linear(np.linspace(0, 1, count))).max() < _TOLERANCE)


def _is_srgb(profile: bytes) -> bool:
    """Judge by the numbers: profiles named "sRGB" include linear ones."""
    return all(
        _holds(_tag(profile, channel + b"XYZ")[8:], primary)
        and _is_srgb_curve(_tag(profile, channel + b"TRC"))
        for channel, primary in _SRGB_PRIMARIES.items()
    )


def _fixed(numbers: Iterable[float]) -> bytes:
    return b"".join(round(number * 65_536).to_bytes(4, signed=True) for number in numbers)


def _xyz(colour: Iterable[float]) -> bytes:
    return b"XYZ \0\0\0\0" + _fixed(colour)


def _rgb_profile(primaries: Iterable[bytes], curve: tuple[float, ...]) -> bytes:
    """From the tags of red, green and blue, and a gamma or the five numbers of a curve."""
    shape = b"para\0\0\0\0" + struct.pack(">H2x", 0 if len(curve) == 1 else 3) + _fixed(curve)
    tags = {b"wtpt": _xyz(_D50)}
    for channel, primary in zip(_SRGB_PRIMARIES, primaries, strict=True):
        tags |= {channel + b"XYZ": primary, channel + b"TRC": shape}
    at, table = _TAG_TABLE + 12 * len(tags), b""
    for name, data in tags.items():
        table += struct.pack(">4sII", name, at, len(data))
        at += len(data)
    header = struct.pack(">I4xB3x12s12x4s28x", at, 4, b"mntrRGB XYZ ", b"acsp") + _fixed(_D50)
    return header + struct.pack(">48xI", len(tags)) + table + b"".join(tags.values())


def adobe_rgb() -> bytes:
    primaries = (
        (0.60974, 0.31111, 0.01947),
        (0.20528, 0.62567, 0.06087),
        (0.14919, 0.06322, 0.74457),
    )
    return _rgb_profile(map(_xyz, primaries), (563 / 256,))


def pro_photo_rgb() -> bytes:
    primaries = (0.79767, 0.28804, 0), (0.13519, 0.71188, 0), (0.03134, 0.00009, 0.82491)
    return _rgb_profile(map(_xyz, primaries), (1.8,))


def with_srgb_curve(profile: bytes | None) -> bytes | None:
    """A profile of the same primaries, if it has any."""
    primaries = [_tag(profile or b"", channel + b"XYZ") for channel in _SRGB_PRIMARIES]
    return _rgb_profile(primaries, _SRGB_CURVE) if all(primaries) else None


def is_grey(profile: bytes | None) -> bool:
    return profile is not None and profile[16:20] == b"GRAY"


def hdr_codes(profile: bytes | None) -> tuple[int, int] | None:
    """The primaries and transfer curve that an HDR profile declares."""
    codes = _tag(profile or b"", b"cicp")[8:10]
    return (codes[0], codes[1]) if len(codes) == 2 and codes[1] in cicp.HDR_CURVES else None


def transform(
    profile: bytes | None, mode: str, notes: list[str]
) -> Callable[[Image.Image], Image.Image] | None:
    """The conversion from `mode` to sRGB, or None where Pillow's plain one will do."""
    if mode != "LAB" and (profile is None or (mode == "RGB" and _is_srgb(profile))):
        return None
    from PIL import ImageCms

    flags = ImageCms.Flags.BLACKPOINTCOMPENSATION
    if mode in ("L", "LAB"):  # The shortcut's coarse grid would darken shadows and tint white.
        flags |= ImageCms.Flags.NOOPTIMIZE
    try:
        convert = ImageCms.buildTransform(
            ImageCms.createProfile("LAB") if mode == "LAB" else io.BytesIO(profile or b""),
            ImageCms.createProfile("sRGB"),
            mode,
            "RGB",
            ImageCms.Intent.RELATIVE_COLORIMETRIC,
            flags,
        ).apply
    except ImageCms.PyCMSError:
        notes.append(UNUSABLE)
        return None
    if mode != "L":
        return convert
    greys = list(convert(Image.frombytes("L", (256, 1), bytes(range(256)))).tobytes("raw", "G"))
    return lambda image: image.point(greys)
