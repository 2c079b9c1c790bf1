"""The deep TIFF layouts that Pillow lacks: float colour, 16-bit Lab, grey with alpha, planes.

Pillow still does the decompressing. Each strip or tile is handed to it as a TIFF of plain bytes.
"""

import io
import struct
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL import TiffImagePlugin as tiff

from psolisa.picture.decoded_image import Raster, check_size
from psolisa.picture.eight_bits import array_strips, eight_bit, find_white
from psolisa.picture.formats import UnreadableError

Tags = tiff.ImageFileDirectory_v2

# Pillow's mode and the number of colour channels, by photometric interpretation.
_SPACES = {0: ("L", 1), 1: ("L", 1), 2: ("RGB", 3), 5: ("CMYK", 4), 8: ("LAB", 3)}
_SAMPLE_KINDS = {1: "u", 2: "i", 3: "f"}
_ALPHA_SUFFIXES = {1: "a", 2: "A"}  # Premultiplied, straight.
_UNCOMPRESSED = 1
_INTEGER_PREDICTOR, _FLOAT_PREDICTOR = 2, 3
_CAMERA_RAW_TAGS = (330, 50706)  # Sub-pictures and the DNG version.
_SUBFILE_TYPE = 254


def read_tags(file: IO[bytes]) -> Tags:
    file.seek(0)
    header = file.read(8)
    tags = Tags(header + file.read(8) if header[2:3] == b"+" else header)
    file.seek(tags.next)
    tags.load(file)
    return tags


def _first(tags: Tags, tag: int, default: int = 1) -> int:
    value = tags.get(tag, default)
    return int(value[0] if isinstance(value, tuple) else value)


def is_raw_preview(tags: Tags) -> bool:
    return bool(_first(tags, _SUBFILE_TYPE, 0) & 1) and any(t in tags for t in _CAMERA_RAW_TAGS)


def is_beyond_pillow(tags: Tags) -> bool:
    bits, space = _first(tags, tiff.BITSPERSAMPLE), _first(tags, tiff.PHOTOMETRIC_INTERPRETATION)
    channels = _first(tags, tiff.SAMPLESPERPIXEL)
    planar = _first(tags, tiff.PLANAR_CONFIGURATION) == 2
    if space not in _SPACES:
        return False
    if bits not in (16, 32, 64):
        return bits == 8 and channels == 2 and planar
    is_plain = (bits, _first(tags, tiff.SAMPLEFORMAT)) == (16, 1) and space in (1, 2, 5)
    return not is_plain or channels == 2 or planar


def _decompress(data: bytes, compression: int, rows: int, row_bytes: int) -> bytes:
    if compression == _UNCOMPRESSED:
        return data
    fields = {
        tiff.IMAGEWIDTH: row_bytes,
        tiff.IMAGELENGTH: rows,
        tiff.BITSPERSAMPLE: 8,
        tiff.COMPRESSION: compression,
        tiff.PHOTOMETRIC_INTERPRETATION: 1,
        tiff.STRIPOFFSETS: 8,
        tiff.STRIPBYTECOUNTS: len(data),
    }
    parts = [struct.pack("<4sI", b"II*\0", 8 + len(data)), data, struct.pack("<H", len(fields))]
    parts += [struct.pack("<HHII", tag, 4, 1, value) for tag, value in fields.items()]
    plain = tiff.TiffImageFile(io.BytesIO(b"".join([*parts, bytes(4)])))
    plain.im = Image.new("L", plain.size).im  # Or each byte would count against the pixel limit.
    return plain.tobytes()


def _block(
    data: bytes, tags: Tags, shape: tuple[int, int, int], dtype: np.dtype[Any]
) -> NDArray[Any]:
    """The samples of one strip or tile."""
    rows, columns, channels = shape
    row_bytes = columns * channels * dtype.itemsize
    data = _decompress(data, _first(tags, tiff.COMPRESSION), rows, row_bytes)
    stored = np.frombuffer(data, np.uint8, rows * row_bytes)
    predictor = _first(tags, tiff.PREDICTOR)
    if predictor == _FLOAT_PREDICTOR:
        # A row holds differences of bytes: first every sample's highest byte, then the next.
        summed = stored.reshape(rows, -1, channels).cumsum(axis=1, dtype=np.uint8)
        joined = summed.reshape(rows, dtype.itemsize, -1).transpose(0, 2, 1).copy()
        return np.asarray(joined.view(dtype.newbyteorder(">")).reshape(shape))
    order = "<" if tags.prefix == b"II" else ">"
    words = stored.view(f"{order}u{dtype.itemsize}").reshape(shape).astype(f"u{dtype.itemsize}")
    if predictor == _INTEGER_PREDICTOR:
        words = words.cumsum(axis=1, dtype=words.dtype)
    return words.view(dtype)


def _samples(file: IO[bytes], tags: Tags) -> NDArray[Any]:
    width, height = tags[tiff.IMAGEWIDTH], tags[tiff.IMAGELENGTH]
    check_size(width, height)
    kind = _SAMPLE_KINDS[_first(tags, tiff.SAMPLEFORMAT)]
    dtype = np.dtype(f"{kind}{_first(tags, tiff.BITSPERSAMPLE) // 8}")
    channels = _first(tags, tiff.SAMPLESPERPIXEL)
    if channels > tiff.MAX_SAMPLESPERPIXEL:
        raise UnreadableError(f"it has {channels} channels. Export it as RGB")
    together = 1 if _first(tags, tiff.PLANAR_CONFIGURATION) == 2 else channels
    if tiff.TILEOFFSETS in tags:
        columns, rows = tags[tiff.TILEWIDTH], tags[tiff.TILELENGTH]
        check_size(columns, rows)
        extents = zip(tags[tiff.TILEOFFSETS], tags[tiff.TILEBYTECOUNTS], strict=True)
    else:
        columns, rows = width, tags.get(tiff.ROWSPERSTRIP, height)
        extents = zip(tags[tiff.STRIPOFFSETS], tags[tiff.STRIPBYTECOUNTS], strict=True)
    corners = (
        (top, left, plane)
        for plane in range(0, channels, together)
        for top in range(0, height, rows)
        for left in range(0, width, columns)
    )
    samples = np.empty((height, width, channels), dtype)
    for (top, left, plane), (offset, length) in zip(corners, extents, strict=True):
        place = samples[top : top + rows, left : left + columns, plane : plane + together]
        file.seek(offset)
        block = _block(file.read(length), tags, (len(place), columns, together), dtype)
        place[:] = block[:, : place.shape[1]]
    return samples


def read_deep(file: IO[bytes], tags: Tags, notes: list[str]) -> Raster:
    space = _first(tags, tiff.PHOTOMETRIC_INTERPRETATION)
    mode, channels = _SPACES[space]
    samples = _samples(file, tags)
    if samples.shape[2] > channels and mode in ("L", "RGB"):
        suffix = _ALPHA_SUFFIXES.get(_first(tags, tiff.EXTRASAMPLES, 2), "")
        mode, channels = mode + suffix, channels + len(suffix)
    samples = samples[..., :channels]
    height, width = samples.shape[:2]
    white: float
    if samples.dtype in (np.uint8, np.uint16):
        white = np.iinfo(samples.dtype).max
        if mode == "LAB":  # Round: dropping the low byte of a and b would tint every grey.
            opponents = samples[..., 1:].view(np.int16)
            np.minimum(opponents, 32_767 - 128, out=opponents)
            opponents += 128
    elif mode == "LAB":
        raise UnreadableError("Lab is supported only with 8 or 16 bits. Export it as RGB")
    else:
        white = find_white(array_strips(samples), notes)
    if space == 0:  # Zero is white.
        samples[..., 0] = white - samples[..., 0]
    image = eight_bit(array_strips(samples), white, mode, (width, height))
    return Raster(image, profile=tags.get(tiff.ICCPROFILE) or None, notes=notes)
