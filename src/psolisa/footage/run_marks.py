"""A line at the very end of a film's file that says which run drew it, and whether that finished.

Players pass over it. Unlike a tag, it does not outlast an edit in another program. A sequence has
it in its last PNG, and a folder in its timing file.
"""

import contextlib
import json
import os
import re
import struct
import zlib
from pathlib import Path
from typing import NamedTuple

from psolisa.export.snapshots import VIDEO_TIMING
from psolisa.footage.destinations import FOLDER, Output
from psolisa.scene.formats.png import chunk

_TEXT = r"PSOlisa run (\w+): (finished|stopped), (\d+) frames, (\d+) cuts, ([0-9.]+) dB"
_SEGMENT = bytes.fromhex("18538067")
_LONGEST = 256  # bytes, with what follows it


class Mark(NamedTuple):
    run: str  # the same for the same source and settings
    finished: bool
    frames: int
    cuts: int
    psnr: float

    def __str__(self) -> str:
        state = "finished" if self.finished else "stopped"
        figures = f"{self.frames} frames, {self.cuts} cuts, {self.psnr:.6f} dB"
        return f"PSOlisa run {self.run}: {state}, {figures}"


def run_name(*facts: object) -> str:
    text = json.dumps(facts, default=str).encode()
    return f"{zlib.crc32(text):08x}{zlib.crc32(text[::-1]):08x}"


def add(path: Path, ending: str, mark: Mark) -> None:
    """To a file in the format of this ending, as padding or a comment."""
    text, closing = str(mark).encode(), b""
    if ending == ".webm":
        added = bytes([0xEC, 0x80 | len(text)]) + text  # a Void element
    elif ending == ".gif":
        added, closing = bytes([0x21, 0xFE, len(text)]) + text + b"\0", b";"
    elif ending == ".png":
        added, closing = chunk(b"tEXt", b"Comment\0" + text), chunk(b"IEND")
    else:
        added = struct.pack(">I4s", 8 + len(text), b"free") + text
    with path.open("r+b") as file:
        file.seek(-len(closing), os.SEEK_END)
        file.write(added + closing)
        if ending == ".webm":  # its one Segment has to hold it. That has a length of eight bytes
            file.seek(0)
            start = file.seek(file.read(_LONGEST).index(_SEGMENT) + len(_SEGMENT))
            length = int.from_bytes(file.read(8)) + len(added)
            file.seek(start)
            file.write(length.to_bytes(8))


def of_output(output: Output) -> Mark | None:
    """A finished folder or sequence that has since lost frames has none."""
    if output.is_one_file:
        return read(output.path)
    if not (numbers := output.frame_numbers()):
        return None
    last = output.path / VIDEO_TIMING if output.kind == FOLDER else output.file_of(numbers[-1])
    mark = read(last)
    return mark if mark and mark.frames == len(numbers) == numbers[-1] else None


def read(path: Path) -> Mark | None:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - _LONGEST))
                if found := re.search(_TEXT, file.read().decode("latin-1"), re.ASCII):
                    run, state, frames, cuts, psnr = found.groups()
                    with contextlib.suppress(ValueError):
                        return Mark(run, state == "finished", int(frames), int(cuts), float(psnr))
    return None
