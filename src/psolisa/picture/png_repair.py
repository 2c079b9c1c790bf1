"""Rewriting a PNG that Pillow refuses though its pixels are whole: bad metadata, Apple's CgBI."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import IO

from PIL import Image
from PIL.PngImagePlugin import PngStream

from psolisa.picture.pillow_state import is_past_metadata_limit

# The optional chunks that change how a picture looks, so that their loss needs a note.
_VISIBLE = {
    b"tRNS": "transparency",
    b"iCCP": "colour profile",
    b"cICP": "colour space",
    b"eXIf": "EXIF orientation",
    b"pHYs": "resolution",
}
_ANIMATION = b"acTL", b"fcTL", b"fdAT"
_TEXTS = b"tEXt", b"zTXt", b"iTXt"
_WITH_ORIENTATION = b"XML:com.adobe.xmp\0", b"Raw profile type exif\0", b"exif\0"
_ZLIB_HEADER = b"\x78\x9c"


def _chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes, bool]]:
    """Each one's name and contents, and whether its checksum is right."""
    at = 8
    while at + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        if name == b"IEND":
            return
        body = data[at + 8 : at + 8 + size]
        at += size + 12
        yield name, body, data[at - 4 : at] == zlib.crc32(name + body).to_bytes(4)


def _is_usable(stream: PngStream, name: bytes, body: bytes) -> bool:
    stream.fp = io.BytesIO(body)
    try:
        if name != b"cICP":  # the one that we read ourselves
            stream.call(name, 0, len(body))
    except (SyntaxError, ValueError, LookupError, struct.error) as error:
        if is_past_metadata_limit(error):
            raise
        return False
    return True


def repaired(file: IO[bytes], notes: list[str]) -> IO[bytes]:
    """An ordinary PNG, with only the optional chunks that are sound and of use."""
    file.seek(0)
    data = file.read()
    kept, stream, prefix = [data[:8]], PngStream(file), b""
    for name, body, is_sound in _chunks(data):
        if name == b"CgBI":  # Its pixels are deflated with no header.
            prefix = _ZLIB_HEADER
        elif name in (b"IHDR", b"PLTE", b"IDAT"):
            if not is_sound:
                raise ValueError(f"its {name.decode()} chunk is cut short or has a bad checksum")
            if name == b"IHDR":
                _is_usable(stream, name, body)  # How others are read depends on it.
            if name == b"IDAT":
                body, prefix = prefix + body, b""
            kept.append(_chunk(name, body))
        elif name in _TEXTS:
            # All are inflated, so that the limit on metadata does not depend on other faults.
            if is_sound and _is_usable(stream, name, body) and body.startswith(_WITH_ORIENTATION):
                kept.append(_chunk(name, body))
        elif name in _ANIMATION:
            if is_sound:
                kept.append(_chunk(name, body))
        elif name in _VISIBLE or name == b"sRGB":
            if is_sound and _is_usable(stream, name, body):
                kept.append(_chunk(name, body))
            elif name in _VISIBLE:
                notes.append(f"The picture's {_VISIBLE[name]} is damaged, and was ignored.")
    return io.BytesIO(b"".join([*kept, _chunk(b"IEND", b"")]))


def from_apples_channels(image: Image.Image) -> Image.Image:
    """CgBI has blue first, and its colours are premultiplied."""
    bands = image.split()
    if image.mode in ("RGB", "RGBA"):
        bands = bands[2::-1] + bands[3:]
    elif image.mode != "LA":
        return image
    return Image.merge(image.mode.replace("A", "a"), bands)
