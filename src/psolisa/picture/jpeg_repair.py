"""Mending a JPEG whose pixels are whole, but whose end marker or metadata is not."""

import io
import re
import zlib
from typing import IO

from PIL.JpegImagePlugin import JpegImageFile

from psolisa.picture.decoded_image import check_size
from psolisa.picture.eight_bits import image_strips
from psolisa.picture.formats import UnreadableError
from psolisa.picture.jpeg import END_OF_IMAGE, START_OF_SCAN, segments

_FRAME_HEADERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_PHOTOSHOP = 0xED
_LEAST_BYTES = {0xE0: 7, 0xE2: 14, 0xEE: 7}  # of JFIF, a part of a profile, and Adobe's segment
_END = b"\xff\xd9"
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_NOISE = bytes(151 * index % 255 for index in range(1, 256))  # with no 0xFF, so no marker
_PADDING = bytes(8)


def _checksum(data: bytes) -> int:
    image = JpegImageFile(io.BytesIO(data + _END))
    check_size(*image.size)
    return zlib.crc32(b"".join(zlib.crc32(p.tobytes()).to_bytes(4) for p in image_strips(image)))


def _has_all_pixels(data: bytes, last_scan: int) -> bool:
    """libjpeg makes up what is missing from whatever follows. So see whether that matters."""
    restart = bytes([0xFF, 0xD0 + len(_RESTART.findall(data, last_scan)) % 8])
    try:
        return _checksum(data) == _checksum(data + _NOISE + restart + _NOISE)
    except (OSError, SyntaxError):
        return False


def _last_scan(data: bytes) -> int | None:
    """Where its pixel data starts, if no scan is missing and the file has no end marker."""
    missing: set[tuple[int, int]] = set()  # components and their coefficients
    start = None
    for kind, begins, ends in segments(data):
        header = data[begins + 4 : ends]
        if kind == END_OF_IMAGE or ends > len(data):
            return None
        if kind in _FRAME_HEADERS:
            if header[:1] in (b"\x0c", b"\x10"):
                raise UnreadableError(
                    f"{header[0]}-bit JPEG files are not supported. Export it with 8 bits"
                )
            missing = {(component, k) for component in header[6::3] for k in range(64)}
        elif kind == START_OF_SCAN and len(header) >= 6:
            start, (first, last, precision) = ends, header[-3:]
            if precision & 15 == 0:  # It gives their lowest bit.
                missing -= {(each, k) for each in header[1:-3:2] for k in range(first, last + 1)}
    return None if missing else start


def _with_end_marker(data: bytes) -> bytes | None:
    """None unless that is all it lacks."""
    data = data.rstrip(b"\xff")
    if (scan := _last_scan(data)) is None or not _has_all_pixels(data, scan):
        return None
    # A failed copy ends in zeros, which decode too. They must be spare, or be needed to the last.
    if (
        data.endswith(_PADDING)
        and not _has_all_pixels(data.rstrip(b"\0") + b"\0", scan)
        and _has_all_pixels(data[:-1], scan)
    ):
        return None
    return data + _END


def _without_faulty_metadata(data: bytes) -> bytes:
    """Pillow stops at segments that are too short to say anything, and at Photoshop's if cut."""
    kept, start = [], 0
    for kind, begins, ends in segments(data):
        if kind in (START_OF_SCAN, END_OF_IMAGE):
            break
        if kind == _PHOTOSHOP or ends - begins - 4 < _LEAST_BYTES.get(kind, 0):
            kept.append(data[start:begins])
            start = ends
    return b"".join([*kept, data[start:]])


def ends_early(file: IO[bytes]) -> bool:
    """Whether its end marker comes before its last pixel."""
    file.seek(0)
    data, scan = file.read(), 0
    for kind, begins, ends in segments(data):
        if kind == END_OF_IMAGE:
            return not _has_all_pixels(data[:begins], scan)
        scan = ends if kind == START_OF_SCAN else scan
    return False


def repaired(file: IO[bytes]) -> IO[bytes] | None:
    """None if it has neither fault."""
    file.seek(0)
    original = file.read()
    data = _without_faulty_metadata(original)
    data = _with_end_marker(data) or data
    return None if data == original else io.BytesIO(data)
