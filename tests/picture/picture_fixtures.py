"""Pictures for the loader's tests, and writers for the kinds of file that Pillow cannot make."""

import io
import struct
import zlib

import numpy as np
from PIL import Image

from psolisa.picture import load_picture

COLOURS = np.array([[(200, 40, 30), (30, 160, 60)], [(40, 60, 190), (255, 255, 255)]], np.uint8)
SRGB_XYZ = ((0.4361, 0.2225, 0.0139), (0.3851, 0.7169, 0.0971), (0.1431, 0.0606, 0.7141))
D50 = (0.9642, 1.0, 0.8249)


def quadrants(colours=COLOURS):
    """Four flat 48 x 32 patches."""
    return np.asarray(colours).repeat(32, axis=0).repeat(48, axis=1)


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


def saved(picture, kind, **options):
    image = picture if isinstance(picture, Image.Image) else Image.fromarray(picture)
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def heic(pixels, **options):
    import pillow_heif

    file = io.BytesIO()
    image = pillow_heif.from_pillow(Image.fromarray(pixels))
    # Under Wine on one core, the encoder's threads complain on standard error.
    image.save(file, quality=95, enc_params={"x265:pools": "none"}, **options)
    return file.getvalue()


def levels(source, size=4096):
    """The loaded pixels, from 0 to 255."""
    return np.rint(load_picture(source, size).pixels * 255).astype(int)


def assert_quadrants(source, colours=COLOURS, tolerance=0):
    pixels = levels(source)
    assert pixels.shape == (64, 96, 4)
    assert (pixels[..., 3] == 255).all()
    np.testing.assert_allclose(pixels[16::32, 24::48, :3], colours, atol=tolerance, rtol=0)


def exif(orientation):
    tags = Image.Exif()
    tags[274] = orientation
    return tags.tobytes()


def png_chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def png(samples, depth, colour_type, size=None, **chunks):
    samples = np.asarray(samples)
    rows = samples.reshape(len(samples), -1)
    bits = (rows[..., None] >> np.arange(depth - 1, -1, -1)) & 1
    packed = np.packbits(bits.reshape(len(rows), -1).astype(np.uint8), axis=1)
    header = struct.pack(">IIBB3x", *(size or samples.shape[1::-1]), depth, colour_type)
    data = zlib.compress(np.pad(packed, ((0, 0), (1, 0))).tobytes())
    parts = {"IHDR": header, **chunks, "IDAT": data, "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(png_chunk(k.encode(), v) for k, v in parts.items())


def _predicted(block, predictor):
    rows, _, channels = block.shape
    if predictor == 3:
        planes = block.astype(block.dtype.newbyteorder(">")).view(np.uint8)
        planes = planes.reshape(rows, -1, block.itemsize).transpose(0, 2, 1)
        block = planes.reshape(rows, -1, channels)
    if predictor > 1:
        block = np.diff(block, axis=1, prepend=np.zeros_like(block[:, :1])).astype(block.dtype)
    return block.tobytes()


def tiff(samples, photometric, *, predictor=None, planar=False, tiled=False, tags=None):
    """Strips of 24 rows or tiles of 80 x 48, in the samples' byte order. A predictor deflates."""
    samples = np.atleast_3d(samples)
    height, width, channels = samples.shape
    order = ">" if samples.dtype.byteorder == ">" else "<"
    rows, columns = (48, 80) if tiled else (24, width)
    if tiled:
        samples = np.pad(samples, ((0, -height % rows), (0, -width % columns), (0, 0)))
    blocks = [
        plane[top : top + rows, left : left + columns].copy()
        for plane in (np.split(samples, channels, axis=2) if planar else [samples])
        for top in range(0, height, rows)
        for left in range(0, width, columns)
    ]
    data = [zlib.compress(_predicted(b, predictor)) if predictor else b.tobytes() for b in blocks]
    lengths = [len(block) for block in data]
    offsets = [8 + sum(lengths[:index]) for index in range(len(data))]
    fields = {256: [width], 257: [height], 258: [8 * samples.itemsize] * channels}
    fields |= {259: [8 if predictor else 1], 262: [photometric], 277: [channels]}
    fields |= {284: [1 + planar], 317: [predictor or 1]}
    fields |= {339: [1 + "uif".index(samples.dtype.kind)] * channels}
    if tiled:
        fields |= {322: [columns], 323: [rows], 324: offsets, 325: lengths}
    else:
        fields |= {273: offsets, 278: [rows], 279: lengths}
    body, entries = b"".join(data), []
    for tag, values in sorted((fields | (tags or {})).items()):
        value = values[0] if len(values) == 1 else 8 + len(body)
        raw = isinstance(values, bytes)
        body += values if raw else struct.pack(f"{order}{len(values)}I", *values)
        entries.append(struct.pack(f"{order}HHII", tag, 7 if raw else 4, len(values), value))
    header = struct.pack(f"{order}2sHI", b"MM" if order == ">" else b"II", 42, 8 + len(body))
    return header + body + struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)


def _fixed(*numbers):
    return struct.pack(f">{len(numbers)}i", *(round(number * 65_536) for number in numbers))


def _profile(space, tags, device=b"mntr", connection=b"XYZ "):
    tags = {b"wtpt": b"XYZ \0\0\0\0" + _fixed(*D50), **tags}
    start, table, body = 132 + 12 * len(tags), b"", b""
    for name, data in tags.items():
        table += struct.pack(">4sII", name, start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(">I4xI", start + len(body), 0x02100000) + device + space + connection
    header += bytes(12) + b"acsp" + bytes(28) + _fixed(*D50) + bytes(48)
    return header + struct.pack(">I", len(tags)) + table + body


def _curve(gamma):
    if gamma is None:  # That of sRGB.
        return b"para\0\0\0\0\0\3\0\0" + _fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    return b"curv" + struct.pack(">4xIH", 1, round(gamma * 256))


def rgb_profile(primaries=SRGB_XYZ, gamma=None, **more):
    tags = {name.encode(): data for name, data in more.items()}
    for channel, xyz in zip((b"r", b"g", b"b"), primaries, strict=True):
        tags |= {channel + b"XYZ": b"XYZ \0\0\0\0" + _fixed(*xyz), channel + b"TRC": _curve(gamma)}
    return _profile(b"RGB ", tags)


def grey_profile(gamma):
    return _profile(b"GRAY", {b"kTRC": _curve(gamma)})


def grey_ink_profile():
    """A press on which only the black ink leaves a mark."""
    ramp = bytes(range(256))
    corners = bytes([255, 128, 128, 0, 128, 128]) * 8
    table = b"mft1\0\0\0\0\4\3\2\0" + _fixed(*np.eye(3).flat) + ramp * 4 + corners + ramp * 3
    return _profile(b"CMYK", {b"A2B0": table, b"A2B1": table}, b"prtr", b"Lab ")
