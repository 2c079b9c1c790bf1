"""What Pillow leaves to us in a JPEG: its segments, a smaller decode, and missing pixels."""

import io
import re
from collections.abc import Iterator
from typing import IO

from PIL.Image import Image
from PIL.JpegImagePlugin import JpegImageFile

from psolisa.boxes import Size

# Up to here a full decode is cheap, and gives just what a lossless copy of the picture would.
_ALWAYS_IN_FULL = 4_000_000
# A draft stays this many times larger than the result, so that Lanczos still sets the sharpness.
_HEADROOM = 1.9
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
START_OF_SCAN, END_OF_IMAGE = 0xDA, 0xD9


def segments(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each marker's code, where it starts, and where its header ends. Pixel data lies between."""
    at = 2
    while marker := _MARKER.search(data, at):
        kind, at = marker[0][1], marker.end()
        if kind != END_OF_IMAGE:
            at += int.from_bytes(data[at : at + 2])
        yield kind, marker.start(), at


def _without_detail(data: bytes, components: set[int]) -> bytes:
    """Empty the AC scans of these components, which libjpeg then skips."""
    kept = []
    start, at = 0, 2
    emptying = False
    for kind, begins, ends in segments(data):
        if emptying:
            kept.append(data[start:at])
            start = begins
        at = ends
        if kind == END_OF_IMAGE:
            return b"".join([*kept, data[start:at]])
        # The scan header of a single component: 1, its id, its tables, the first coefficient...
        scan = data[begins + 4 : at] if kind == START_OF_SCAN else b""
        emptying = len(scan) == 6 and scan[1] in components and scan[3] > 0
    raise EOFError("the pixel data ends early")


def ends_in_grey(loaded: Image) -> bool:
    """libjpeg fills what is missing with mid-grey, and Pillow does not pass its warning on."""
    width, height = loaded.size
    return set(loaded.crop((width - 1, height - 1, width, height)).tobytes()) <= {127, 128}


def draft(image: JpegImageFile, file: IO[bytes], wanted: Size) -> int:
    """Set an unloaded image to decode no larger than `wanted` needs; return the divisor."""
    width, height = image.size
    if width * height <= _ALWAYS_IN_FULL:
        return 1
    drafted = image.draft(None, (round(wanted[0] * _HEADROOM), round(wanted[1] * _HEADROOM)))
    scale = round(width / drafted[1][2]) if drafted else 1
    if scale == 8 and image.info.get("progressive"):
        # A block becomes one pixel, its mean, so most of the file would be decoded for nothing.
        # Subsampled colour is decoded at more than a pixel a block, and keeps its scans.
        finest = max(layer[1:3] for layer in image.layer)
        file.seek(0)
        unused = {layer[0] for layer in image.layer if layer[1:3] == finest}
        image.fp = io.BytesIO(_without_detail(file.read(), unused))
    return scale
