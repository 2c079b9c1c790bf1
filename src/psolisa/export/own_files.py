"""Telling PSOlisa's files from anybody else's, by what is in them.

Each test looks for habits of our writers that editors do not keep, so a drawing that was changed in
another program is the user's. The tests also hold for what earlier releases wrote.
"""

import contextlib
import os
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from psolisa.errors import PsolisaError
from psolisa.limits import MAX_SCENE_BYTES
from psolisa.system.files import open_to_read, read_up_to

_HEAD_BYTES = 1 << 12
# The opening, and then only the lines that our writers make.
_SVG = (
    rb'<svg xmlns="http://www.w3.org/2000/svg" [^>]* preserveAspectRatio="none">\r?\n'
    rb'(?=<clipPath id="frame|<g id="layer1" |</svg>)'
    rb"(?:<(?:polygon|rect|circle|ellipse|line|path|use|g|/g|clipPath)\b[^\n]*+\n)*+</svg>\r?\n"
)
_JSON = (
    rb'(?:\{"format": "psolisa-scene", [^\n]*\n "shapes": \[\r?\n(?:  \{"kind"[^\n]*\n)*+ \]'
    rb'|\{"shapes":\r?\n\[(?:\{"type": [^\n]*\n)*+\])\}\r?\n'
)
# A table of 256 colours, an endless loop, and a first frame whose last colour is transparent.
_GIF = rb"(?s)GIF89a.{4}\x87.{767}\0\0\0!\xff\x0bNETSCAPE2\.0\x03\x01\0\0\0!\xf9\x04\x05..\xff\0,"
_PDF_ENDS = (
    b"/ColorSpace <</sRGB [/ICCBased 3 0 R]>>>>>>\nendobj\nxref",
    b"/Group <</S /Transparency/CS /DeviceRGB>>>>\nendobj\nxref",  # in earlier releases
)
_MP4 = b"Lavc libx264\0", b" rc_lookahead=10 rc=crf mbtree=1 crf=18.0 "
_RENDERERS_DIFFER = 2  # levels, between releases


def is_own(path: Path) -> bool:
    """A JPEG or a WebP never is, since nothing sets ours apart."""
    return _passes(path, _TESTS.get(path.suffix.lower()))


def is_plot(path: Path) -> bool:
    """For a name that is about to get a plot."""
    return _passes(path, _starts(rb"(?s)\x89PNG.{29}....tEXtSoftware\0Matplotlib version"))


def starts_with(path: Path, text: str) -> bool:
    return _passes(path, _starts(re.escape(text.encode())))


def _passes(path: Path, test: Callable[[BinaryIO], bool] | None) -> bool:
    with contextlib.suppress(OSError, struct.error), open_to_read(path) as file:
        return test is not None and test(file)
    return False


def _starts(pattern: bytes) -> Callable[[BinaryIO], bool]:
    return lambda file: re.match(pattern, file.read(_HEAD_BYTES)) is not None


def _is_all(pattern: bytes) -> Callable[[BinaryIO], bool]:
    return lambda file: re.fullmatch(pattern, read_up_to(file, MAX_SCENE_BYTES)) is not None


def _is_pdf(file: BinaryIO) -> bool:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _HEAD_BYTES))
    tail = file.read()
    return any(end in tail for end in _PDF_ENDS)


def _is_mp4(file: BinaryIO) -> bool:
    """The index comes second, and x264's settings soon after it."""
    file.seek(*struct.unpack(">I", file.read(4)))
    length, kind = struct.unpack(">I4s", file.read(8))
    codec, settings = _MP4
    index = read_up_to(file, min(length, MAX_SCENE_BYTES)) if kind == b"moov" else b""
    remuxed = b"Lavf" in index  # ffmpeg signs a file unless it is told not to, as ours is
    return codec in index and not remuxed and settings in file.read(1 << 18)


def _is_png(file: BinaryIO) -> bool:
    from psolisa.scene.formats import png

    return png.is_written_here(file) or _shows_its_scene(Path(file.name))


def _shows_its_scene(path: Path) -> bool:
    """Early releases' PNGs look like any other, but they have the very pixels of their scenes."""
    import numpy as np

    from psolisa.picture import load_picture
    from psolisa.scene import Scene

    try:
        drawn = Scene.load(path.with_suffix(".json")).to_image()
        found, expected = (load_picture(each, 1024) for each in (path, drawn))
    except PsolisaError:
        return False
    if found.original_size != drawn.size:
        return False
    return bool(255 * np.abs(found.pixels - expected.pixels).max() < _RENDERERS_DIFFER + 0.5)


_TESTS = {
    ".svg": _is_all(_SVG),
    ".json": _is_all(_JSON),
    ".gif": _starts(_GIF),
    ".pdf": _is_pdf,
    ".mp4": _is_mp4,
    ".png": _is_png,
}
