"""PNG, a band at a time on every core. Pillow would need the whole picture, and far longer."""

import contextlib
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from psolisa.native import kernels
from psolisa.paper import Page
from psolisa.scene.formats import raster
from psolisa.scene.model import SceneData

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {"RGB": 2, "RGBA": 6}
_UP = 2  # the filter that leaves each row's difference from the one above
_BAND_END, _LAST_BLOCK = b"\0\0\xff\xff", b"\x03\0"  # deflate's empty blocks
_ADLER_MODULUS = 65_521
_CHECKED_BYTES = 1 << 17  # more than the first block of compressed data
_MOST_CHUNK_BYTES = 1 << 23
_INCH = 0.0254  # metres


class Band(NamedTuple):
    """Some rows, compressed apart from the others."""

    data: bytes
    length: int  # before that
    checksum: int


def chunk(kind: bytes, data: bytes = b"") -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def header(size: tuple[int, int], mode: str) -> bytes:
    return _SIGNATURE + chunk(b"IHDR", struct.pack(">2I5B", *size, 8, _COLOUR_TYPES[mode], 0, 0, 0))


SRGB = chunk(b"sRGB", b"\0")  # with the perceptual intent


def encode(scene: SceneData, page: Page, on_progress: raster.OnProgress) -> Iterator[bytes]:
    mode = raster.mode_of(scene)
    bands = raster.bands(scene, page, lambda band, top: packed(band, top, mode), on_progress)
    return joined(bands, page, mode)


def packed(pixels: raster.Pixels, top: int, mode: str) -> Band:
    rows = np.empty((len(pixels), 1 + pixels.shape[1] * len(mode)), np.uint8)
    kernels().filter_png_rows(pixels, top == 0, rows)
    packer = _packer(with_header=top == 0)
    data = packer.compress(rows.data) + packer.flush(zlib.Z_SYNC_FLUSH)
    return Band(data, rows.size, zlib.adler32(rows.data))


def joined(bands: Iterable[Band], page: Page, mode: str) -> Iterator[bytes]:
    yield header(page.pixels, mode) + SRGB
    if page.dpi:
        yield chunk(b"pHYs", struct.pack(">2IB", *[round(page.dpi / _INCH)] * 2, 1))
    low, high = 1, 0  # the two sums of Adler-32, over all the bands
    for band in bands:
        high += (band.checksum >> 16) + band.length * (low - 1)
        low += (band.checksum & 0xFFFF) - 1
        yield chunk(b"IDAT", band.data)
    checksum = struct.pack(">2H", high % _ADLER_MODULUS, low % _ADLER_MODULUS)
    yield chunk(b"IDAT", _LAST_BLOCK + checksum) + chunk(b"IEND")


def is_written_here(file: BinaryIO) -> bool:
    """Whether it has no other chunks than ours, and starts just as we would encode it."""
    start = file.read(len(header((1, 1), "RGB")))
    size, stream = struct.unpack_from(">2I", start, 16), b""
    mode = next((mode for mode in _COLOUR_TYPES if start == header(size, mode)), None)
    while mode and len(stream) < _CHECKED_BYTES and not stream.endswith(_BAND_END):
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
        ending = zlib.Z_FINISH if unpacker.eof else zlib.Z_SYNC_FLUSH  # older files have no bands
        return stream.startswith(again if len(again) > 2 else again + packer.flush(ending))
    return False


def _packer(*, with_header: bool = True) -> "zlib._Compress":
    """For flat shapes, runs alone are small enough, and quicker."""
    bits = zlib.MAX_WBITS if with_header else -zlib.MAX_WBITS
    return zlib.compressobj(wbits=bits, strategy=zlib.Z_RLE)
