"""A small ICC profile of sRGB. A library's would hold the date, and change with its version."""

import functools
import struct

_WHITE = 0xF6D6, 0x10000, 0xD32D  # D50, as X, Y and Z in 65,536ths
_PRIMARIES = {  # of IEC 61966-2-1, adapted to that white
    b"rXYZ": (0x6FA2, 0x38F5, 0x0390),
    b"gXYZ": (0x6299, 0xB785, 0x18DA),
    b"bXYZ": (0x249B, 0x0F86, 0xB6C3),
}
_HEADER_BYTES, _LEVELS = 128, 256


@functools.cache
def profile() -> bytes:
    """Of version 2, which every printer's program reads."""
    name = b"sRGB\0"
    points = _PRIMARIES | {b"wtpt": _WHITE}
    curve = (round(0xFFFF * _linear(level / (_LEVELS - 1))) for level in range(_LEVELS))
    tags = {
        b"desc": struct.pack(">4s4xI", b"desc", len(name)) + name + bytes(78),
        b"cprt": b"text\0\0\0\0No copyright\0",
        **{tag: struct.pack(">4s4x3I", b"XYZ ", *point) for tag, point in points.items()},
        **dict.fromkeys(
            (b"rTRC", b"gTRC", b"bTRC"), struct.pack(f">4s4xI{_LEVELS}H", b"curv", _LEVELS, *curve)
        ),
    }
    start, table, body = _HEADER_BYTES + 4 + 12 * len(tags), struct.pack(">I", len(tags)), b""
    for tag, data in tags.items():
        if data not in body:  # the three curves are one
            body += data + bytes(-len(data) % 4)
        table += struct.pack(">4s2I", tag, start + body.index(data), len(data))
    kind, date = b"mntrRGB XYZ ", (2000, 1, 1, 0, 0, 0)
    fields = start + len(body), 0x02100000, kind, *date, b"acsp", *_WHITE
    return struct.pack(">I4xI12s6H4s28x3I48x", *fields) + table + body


def _linear(level: float) -> float:
    return level / 12.92 if level <= 0.04045 else float(((level + 0.055) / 1.055) ** 2.4)
