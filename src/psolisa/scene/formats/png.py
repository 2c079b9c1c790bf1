"""Writing PNG. Pillow tries every filter on every row, which takes three times as long."""

import contextlib
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {"RGB": 2, "RGBA": 6}
_UP = 2  # the filter that leaves each row's difference from the one above: mostly zeros
_BAND_BYTES = 1 << 18
_CHECKED_BYTES = 1 << 17  # more than the first block of compressed data
_MOST_CHUNK_BYTES = 4 * _BAND_BYTES
_INCH = 0.0254  # metres


def chunk(kind: bytes, data: bytes = b"") -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def header(size: tuple[int, int], mode: str) -> bytes:
    return _SIGNATURE + chunk(b"IHDR", struct.pack(">2I5B", *size, 8, _COLOUR_TYPES[mode], 0, 0, 0))


SRGB = chunk(b"sRGB", b"\0")  # with the perceptual intent


def to_png(image: Image.Image, dpi: float | None) -> bytes:
    """Of an RGB or RGBA image."""
    chunks = [header(image.size, image.mode), SRGB]
    if dpi:
        chunks.append(chunk(b"pHYs", struct.pack(">2IB", *[round(dpi / _INCH)] * 2, 1)))
    chunks += [chunk(b"IDAT", data) for data in _compressed(image) if data]
    return b"".join([*chunks, chunk(b"IEND")])


def is_written_here(file: BinaryIO) -> bool:
    """Whether `to_png` made it: it has no other chunks, and starts just as that would encode it."""
    start = file.read(len(header((1, 1), "RGB")))
    size, stream = struct.unpack_from(">2I", start, 16), b""
    mode = next((mode for mode in _COLOUR_TYPES if start == header(size, mode)), None)
    while mode and len(stream) < _CHECKED_BYTES:
        length, kind = struct.unpack(">I4s", file.read(8))
        if kind not in (b"sRGB", b"pHYs", b"IDAT") or length > _MOST_CHUNK_BYTES:
            break
        data = file.read(length + 4)[:-4]
        stream += data if kind == b"IDAT" else b""
    if not mode or not stream.startswith(_packer().flush()[:2]):
        return False
    unpacker, packer, again = zlib.decompressobj(), _packer(), b""
    with contextlib.suppress(zlib.error):
        left = stream
        while len(again) <= 2 and (row := unpacker.decompress(left, 1 + size[0] * len(mode))):
            if row[0] != _UP:
                return False
            left, again = unpacker.unconsumed_tail, again + packer.compress(row)
        return stream.startswith(again if len(again) > 2 else again + packer.flush())
    return False


def _packer() -> "zlib._Compress":
    return zlib.compressobj(strategy=zlib.Z_RLE)  # for flat shapes, small enough and quicker


def _compressed(image: Image.Image) -> Iterator[bytes]:
    packer = _packer()
    length = image.width * len(image.mode)
    count = max(1, _BAND_BYTES // length)
    for top in range(0, image.height, count):
        # The row above the first is zeros, to Pillow as to PNG.
        band = image.crop((0, top - 1, image.width, min(top + count, image.height)))
        rows = np.asarray(band).reshape(-1, length)
        filtered = np.full((len(rows) - 1, 1 + length), _UP, np.uint8)
        np.subtract(rows[1:], rows[:-1], out=filtered[:, 1:])
        yield packer.compress(filtered.data)
    yield packer.flush()
