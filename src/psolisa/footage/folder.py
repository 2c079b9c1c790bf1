"""A folder of numbered pictures."""

import contextlib
import math
import re
from fractions import Fraction
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.footage.clip import Clip, Frames
from psolisa.footage.decoders.timing import Excerpt
from psolisa.picture import load_picture, looks_like_picture
from psolisa.picture import pillow_state as pillow_state
from psolisa.picture.formats import HEAD_BYTES, UnreadableError, identify, open_as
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
        self.size = load_picture(self.files[0], 64).original_size

    def seconds(self, rate: Fraction) -> Fraction:
        return len(self.files) / rate

    def digest(self) -> str:
        return sampled_digest(self.files, 8, 1 << 13)

    def contents_digest(self) -> str:
        return thorough_digest(self.files)

    def is_transparent(self, part: Excerpt, size: int) -> bool:
        with contextlib.suppress(PsolisaError):  # the film ends at a bad picture, and names it then
            suspects = filter(_may_have_alpha, self._files_of(part))
            return any(not is_opaque(load_picture(path, size).pixels) for path in suspects)
        return False

    def frames(self, part: Excerpt, size: int) -> Frames:
        yield from self._files_of(part)

    def _files_of(self, part: Excerpt) -> list[Path]:
        first = math.floor(part.start * part.rate)
        return self.files[first : first + part.most]


def _may_have_alpha(path: Path) -> bool:
    """From its header, which spares most pictures from being decoded twice."""
    with contextlib.suppress(OSError, UnreadableError), path.open("rb") as file:
        kind = identify(file.read(HEAD_BYTES))
        if kind.name not in ("JPEG", "PNG", "WebP", "AVIF", "BMP"):  # Pillow may not know theirs
            return True
        with pillow_state.pillow_settings(), pillow_state.decoding(kind.name):
            return open_as(kind, file).has_transparency_data
    return True


def _in_order(path: Path) -> tuple[list[str | int], str]:
    """2.png comes before 10.png."""
    parts = _NUMBER.split(path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name
