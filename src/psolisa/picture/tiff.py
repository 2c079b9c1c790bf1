"""The TIFF layouts that Pillow lacks: float colour, 16-bit Lab, extra channels, planes.

Pillow still does the decompressing. Each strip or tile is handed to it as a TIFF of plain bytes.
"""

import io
import struct
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL import TiffImagePlugin as tiff

from psolisa.picture import metadata
from psolisa.picture.channels import raster_of, remove_matte
from psolisa.picture.decoded_image import Raster, check_size
from psolisa.picture.eight_bits import array_strips, find_white
from psolisa.picture.formats import UnreadableError

Tags = tiff.ImageFileDirectory_v2

# Pillow's mode and the number of colour channels, by photometric interpretation.
_SPACES = {0: ("L", 1), 1: ("L", 1), 2: ("RGB", 3), 5: ("CMYK", 4), 8: ("LAB", 3)}
_SAMPLE_KINDS = {1: "u", 2: "i", 3: "f"}
_PALETTE, _INKS, _YCBCR = 3, 5, 6
_PREMULTIPLIED, _STRAIGHT = 1, 2
_UNCOMPRESSED = 1
JPEG_COMPRESSIONS = 6, 7
_INTEGER_PREDICTOR, _FLOAT_PREDICTOR = 2, 3
_WEBP = 50001  # Pillow knows it, but its wheels cannot decode it.
_INK_SET = 332
_MOST_CHANNELS = 56  # as in Photoshop


def read_tags(file: IO[bytes], offset: int | None = None) -> Tags:
    """Of the directory at `offset`, or else the first."""
    file.seek(0)
    header = file.read(8)
    if header[2:3] == b"+":
        tags = Tags(header + file.read(8))
    else:  # Olympus and Panasonic put their own number in place of TIFF's.
        tags = Tags((b"II*\0" if header.startswith(b"II") else b"MM\0*") + header[4:])
    file.seek(tags.next if offset is None else offset)
    tags.load(file)
    return tags


def numbers(tags: Tags, tag: int) -> tuple[int, ...]:
    value = tags.get(tag, ())
    return tuple(map(int, value if isinstance(value, tuple | bytes) else [value]))


def first(tags: Tags, tag: int, default: int = 1) -> int:
    return next(iter(numbers(tags, tag)), default)


def camera_profile(file: IO[bytes], tags: Tags) -> bytes | None:
    """The profile of a colour space that only the file's EXIF names."""
    if metadata.EXIF not in tags:
        return None
    try:
        exif = read_tags(file, first(tags, metadata.EXIF))
        interop = read_tags(file, first(exif, metadata.INTEROP)) if metadata.INTEROP in exif else {}
        return metadata.profile_in(tags, exif, interop)
    except Exception:  # Broken metadata is no reason to refuse good pixels.
        return None


def can_decompress(tags: Tags) -> bool:
    compression = first(tags, tiff.COMPRESSION)
    return compression in tiff.COMPRESSION_INFO and compression != _WEBP


def check_supported(tags: Tags) -> None:
    """Refuse the kinds that TIFF allows and we do not read, which are not damaged."""
    compression, space = first(tags, tiff.COMPRESSION), first(tags, tiff.PHOTOMETRIC_INTERPRETATION)
    bits, channels = first(tags, tiff.BITSPERSAMPLE), first(tags, tiff.SAMPLESPERPIXEL)
    if not can_decompress(tags):
        what = f"compression {compression}"
    elif space not in (*_SPACES, _PALETTE, _YCBCR):
        what = f"colour space {space}"
    elif space == _INKS and (channels < 4 or first(tags, _INK_SET) != 1):
        what = "inks other than CMYK"
    elif channels > _MOST_CHANNELS:
        what = f"{channels} channels"
    elif compression in JPEG_COMPRESSIONS and (channels > 4 or bits > 8):
        what = f"JPEG compression of {channels} channels of {bits} bits"
    elif bits not in (8, 16, 32, 64) and (channels > 1 or bits not in (1, 2, 4, 12)):
        what = f"{bits}-bit samples"
    else:
        return
    raise UnreadableError(f"a TIFF with {what} is not supported. Export it as PNG or JPEG")


def is_beyond_pillow(tags: Tags) -> bool:
    bits, space = first(tags, tiff.BITSPERSAMPLE), first(tags, tiff.PHOTOMETRIC_INTERPRETATION)
    channels = first(tags, tiff.SAMPLESPERPIXEL)
    is_jpeg = first(tags, tiff.COMPRESSION) in JPEG_COMPRESSIONS
    if space not in _SPACES or bits not in (8, 16, 32, 64) or is_jpeg:
        return False
    if channels > _SPACES[space][1] and (space, channels) != (2, 4):
        return True
    if first(tags, tiff.PLANAR_CONFIGURATION) == 2 and (channels > 1 or bits > 8):
        return True
    is_plain = (bits, first(tags, tiff.SAMPLEFORMAT)) == (16, 1) and space in (1, 2, 5)
    return bits != 8 and not is_plain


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
    data = _decompress(data, first(tags, tiff.COMPRESSION), rows, row_bytes)
    stored = np.frombuffer(data, np.uint8, rows * row_bytes)
    predictor = first(tags, tiff.PREDICTOR)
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
    kind = _SAMPLE_KINDS[first(tags, tiff.SAMPLEFORMAT)]
    dtype = np.dtype(f"{kind}{first(tags, tiff.BITSPERSAMPLE) // 8}")
    channels = first(tags, tiff.SAMPLESPERPIXEL)
    together = 1 if first(tags, tiff.PLANAR_CONFIGURATION) == 2 else channels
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
    space = first(tags, tiff.PHOTOMETRIC_INTERPRETATION)
    mode, channels = _SPACES[space]
    samples = _samples(file, tags)
    colours, alpha = samples[..., :channels], None
    extras = samples.shape[2] - channels
    kinds = numbers(tags, tiff.EXTRASAMPLES)[:extras] or ((_STRAIGHT,) if extras == 1 else ())
    # Extra channels of no stated kind are saved selections, spot colours or a microscope's bands.
    if kind := next(filter(None, kinds), None):
        alpha = samples[..., channels + kinds.index(kind)]
    elif mode == "L" and extras > 1:
        notes.append(f"Only the first of the picture's {extras + 1} channels was used, as grey.")
    white: float
    if samples.dtype in (np.uint8, np.uint16):
        white = np.iinfo(samples.dtype).max
    elif mode == "LAB":
        raise UnreadableError("Lab is supported only with 8 or 16 bits. Export it as RGB")
    else:
        white = find_white(array_strips(colours if alpha is None else samples), notes)
    if alpha is not None and kind == _PREMULTIPLIED:
        remove_matte(colours, alpha, mode, white, over_white=False)
    if space == 0:  # Zero is white.
        colours[:] = white - colours
    raster = raster_of(colours, alpha, mode, white)
    raster.profile, raster.notes = tags.get(tiff.ICCPROFILE) or None, notes
    return raster
