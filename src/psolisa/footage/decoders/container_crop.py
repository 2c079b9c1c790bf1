"""The edges that a container hides: MP4's clean aperture, and Matroska's PixelCrop."""

import re
import struct
from typing import Any

import av

from psolisa.footage.decoders import library_log


def hidden_edges(track: Any) -> tuple[int, ...]:
    """Pixels at the left, right, top and bottom, before any turn. Ask before decoding."""
    if (side_data := getattr(track.codec_context, "coded_side_data", None)) is not None:
        top, bottom, left, right = struct.unpack("<4I", side_data.get("frame_cropping", bytes(16)))
        return left, right, top, bottom
    # Before PyAV 19 they are only in the summary that ffmpeg logs.
    av.logging.set_level(av.logging.INFO)
    av.logging.set_skip_repeated(False)
    try:
        summary = track.container.dumps_format()
    finally:
        library_log.errors_to_stderr()
    for about in re.split(r"\n +Stream #0:", summary)[1:]:
        found = re.search(r"(?im)^ +frame cropping: (\d+)/(\d+)/(\d+)/(\d+)$", about)
        if found and re.match(rf"{track.index}\D", about):
            return tuple(map(int, found.groups()))
    return 0, 0, 0, 0
