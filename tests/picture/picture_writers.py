"""Writers for the files of particular programs and cameras, from the formats' own documents."""

import struct
import zlib

import numpy as np
from PIL import Image

BITMAP, GREY, INDEXED, RGB, CMYK, MULTICHANNEL, DUOTONE, LAB = 0, 1, 2, 3, 4, 7, 8, 9
NO_MERGED_PICTURE = {1057: struct.pack(">I?III", 1, False, 0, 0, 1)}
RAW_MAKERS = "DNG", "lossy DNG", "NEF", "CR2", "ARW", "ORF", "RW2"


def _sized(data, length="I"):
    return struct.pack(f">{length}", len(data)) + data


def _big_endian(plane):
    return plane.astype(plane.dtype.newbyteorder(">")).tobytes()


def _layers(layers, transparent, length, blocks):
    """Each layer's last channel is its alpha."""
    records, pixels = b"", b""
    for index, layer in enumerate(layers):
        height, width, count = layer.shape
        records += struct.pack(">4iH", 0, 0, height, width, count)
        for channel in (*range(count - 1), -1):
            plane = b"\0\0" + _big_endian(layer[..., channel])
            records += struct.pack(f">h{length}", channel, len(plane))
            pixels += plane
        own = blocks if index == len(layers) - 1 else {}
        more = b"".join(b"8BIM" + key + _sized(data) for key, data in own.items())
        records += b"8BIMnorm\xff\0\0\0" + _sized(bytes(8) + b"\3ink" + more)
    body = struct.pack(">h", -len(layers) if transparent else len(layers)) + records + pixels
    return body + bytes(-len(body) % 4)


def psd(merged, mode=RGB, *, layers=(), transparent=False, version=1, compression=0, **more):
    """`more` may give `resources` by number, a `palette`, and the top layer's `blocks` by key."""
    height, width, channels = merged.shape
    depth, length = 1 if mode == BITMAP else 8 * merged.itemsize, "IQ"[version - 1]
    data = struct.pack(">4sH6xHIIHH", b"8BPS", version, channels, height, width, depth, mode)
    resources = b"".join(
        b"8BIM" + struct.pack(">H2x", number) + _sized(value) + bytes(len(value) % 2)
        for number, value in more.get("resources", {}).items()
    )
    section = b""
    if layers:
        stack = _sized(_layers(layers, transparent, length, more.get("blocks", {})), length)
        deep = _sized(b"", length) + bytes(4) + b"8BIMLr%d" % depth + stack
        section = stack + bytes(4) if depth == 8 else deep
    data += _sized(more.get("palette", b"")) + _sized(resources) + _sized(section, length)

    planes = np.packbits(merged, axis=1) if mode == BITMAP else merged
    rows = [_big_endian(row) for plane in planes.transpose(2, 0, 1) for row in plane]
    if compression == 1:
        rows = [b"".join(b"\0" + row[at : at + 1] for at in range(len(row))) for row in rows]
        rows.insert(0, struct.pack(f">{len(rows)}{'HI'[version - 1]}", *map(len, rows)))
    pixels = zlib.compress(b"".join(rows)) if compression == 2 else b"".join(rows)
    return data + struct.pack(">H", compression) + pixels


def apple_png(pixels):
    """Of RGB or premultiplied RGBA."""
    height, width, channels = pixels.shape
    rows = pixels[..., [2, 1, 0, 3][:channels]].reshape(height, -1)
    deflated = zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes(), wbits=-15)
    header = struct.pack(">IIBB3x", width, height, 8, 2 if channels == 3 else 6)
    chunks = [b"CgBI\x50\0\x20\2", b"IHDR" + header]
    chunks += [b"IDAT" + deflated[:9], b"IDAT" + deflated[9:], b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )


def camera_exif(space=0xFFFF, index="R03"):
    tags = Image.Exif()
    tags[0x8769] = {0xA001: space} | ({0xA005: {1: index}} if index else {})
    return tags.tobytes()


class TiffTree:
    """A TIFF that is built from its leaves up. Bytes are stored as text, and numbers as longs."""

    def __init__(self, start=b"II*\0\0\0\0\0"):
        self.data, self.order = bytearray(start), "<" if start[:2] == b"II" else ">"

    def add(self, data):
        self.data += data + bytes(len(data) % 2)
        return len(self.data) - len(data) - len(data) % 2

    def directory(self, tags, following=0):
        entries = struct.pack(f"{self.order}H", len(tags))
        for tag, values in sorted(tags.items()):
            is_text = isinstance(values, bytes)
            value = values if is_text else struct.pack(f"{self.order}{len(values)}I", *values)
            if len(value) > 4:
                value = struct.pack(f"{self.order}I", self.add(value))
            entries += struct.pack(
                f"{self.order}HHI4s", tag, 2 if is_text else 4, len(values), value
            )
        return self.add(entries + struct.pack(f"{self.order}I", following))

    def picture(self, data, size, space=2, bits=(8, 8, 8), compression=1, reduced=True):
        tags = {254: reduced, 256: size[0], 257: size[1], 259: compression, 262: space}
        tags |= {273: self.add(data), 277: len(bits), 278: size[1], 279: len(data)}
        return {tag: [int(value)] for tag, value in tags.items()} | {258: list(bits)}

    def finish(self, tags, following=0):
        struct.pack_into(f"{self.order}I", self.data, 4, self.directory(tags, following))
        return bytes(self.data)


def raw(maker, preview, size, *, orientation=1, adobe_rgb=False):
    """Laid out as that maker does, with a black thumbnail. `preview` is a JPEG, or RGB bytes."""
    starts = {"CR2": b"II*\0\0\0\0\0CR\2\0\0\0\0\0", "NEF": b"MM\0*\0\0\0\0"}
    starts |= {"ORF": b"IIRO\0\0\0\0", "RW2": b"IIU\0\0\0\0\0"}
    tree = TiffTree(starts.get(maker, b"II*\0\0\0\0\0"))
    main, larger = {274: [orientation]}, (size[0] + 2, size[1] + 2)
    thumbnail = tree.picture(bytes(6), (2, 1))
    sensor = tree.picture(bytes(2 * larger[0] * larger[1]), larger, 32803, [16], reduced=False)
    if maker == "lossy DNG":  # The sensor's data is a larger JPEG, which is no picture to look at.
        linear = preview.replace(struct.pack(">HH", *size[::-1]), struct.pack(">HH", *larger), 1)
        sensor = tree.picture(linear, larger, 34892, compression=34892, reduced=False)
    if "DNG" in maker:
        stored = {"space": 6, "compression": 7} if preview.startswith(b"\xff\xd8") else {}
        shown = tree.picture(preview, size, **stored) | {50970: [3 if adobe_rgb else 2]}
        below = [tree.directory(sensor), tree.directory(shown)]
        return tree.finish(main | thumbnail | {330: below, 50706: [1, 4, 0, 0]})
    if adobe_rgb:
        interop = tree.directory({1: b"R03\0"})
        main[0x8769] = [tree.directory({0xA001: [0xFFFF], 0xA005: [interop]})]
    if maker == "CR2":
        del sensor[262]
        shown = tree.picture(preview, size, compression=6, reduced=False)
        return tree.finish(main | shown, tree.directory(sensor))
    pointer = {254: [1], 259: [6], 513: [tree.add(preview)], 514: [len(preview)]}
    if maker == "NEF":
        return tree.finish(main | thumbnail | {330: list(map(tree.directory, (pointer, sensor)))})
    if maker == "ARW":
        return tree.finish(main | pointer | {330: [tree.directory(sensor)]})
    return tree.finish(main | sensor | {262: [1]})  # Only the maker's own tags point to it.
