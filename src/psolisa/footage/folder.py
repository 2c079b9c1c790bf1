"""A folder of numbered pictures."""

import math
import re
from fractions import Fraction
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.footage.clip import Clip, Frames
from psolisa.footage.decoders.timing import Excerpt
from psolisa.picture import load_picture, looks_like_picture
from psolisa.search.background import is_opaque
from psolisa.system.digests import sampled_digest, thorough_digest

FPS = 24

_NUMBER = re.compile(r"([0-9]+)")


class Folder(Clip):
    """Each picture is one frame, whatever the rate."""

    rate = Fraction(FPS)

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        pictures = [p for p in path.iterdir() if p.name[0] != "." and looks_like_picture(p)]
        self.files = sorted((p for p in pictures if _NUMBER.search(p.stem)), key=_in_order)
        if not self.files:
            raise PsolisaError(f"{path} has no numbered pictures, such as 1.png or frame-0001.jpg")
        if others := sorted({*pictures} - {*self.files}):
            more = f", and {len(others) - 1:,} more like it" if others[1:] else ""
            self.notes[f"Left out {others[0]}, which has no number{more}."] = None
        first = load_picture(self.files[0], 64)
        self.size, self.has_alpha = first.original_size, not is_opaque(first.pixels)

    def seconds(self, rate: Fraction) -> Fraction:
        return len(self.files) / rate

    def digest(self) -> str:
        return sampled_digest(self.files, 8, 1 << 13)

    def contents_digest(self) -> str:
        return thorough_digest(self.files)

    def frames(self, part: Excerpt, size: int) -> Frames:
        first = math.floor(part.start * part.rate)
        yield from self.files[first : first + part.most]


def _in_order(path: Path) -> tuple[list[str | int], str]:
    """2.png comes before 10.png."""
    parts = _NUMBER.split(path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name
