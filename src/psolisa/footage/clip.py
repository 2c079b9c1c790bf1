"""What every kind of footage offers, and the part of it that a user asks for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Generic, TypeVar

from psolisa import limits
from psolisa.errors import PsolisaError, UsageError, check_number
from psolisa.footage.decoders.timing import Excerpt
from psolisa.frame_rates import exact_rate
from psolisa.picture import Source
from psolisa.system.digests import clip_digest, thorough_digest

Frames = Generator[Source, None, None]
Item = TypeVar("Item")

_LEAST_FPS = 0.1
_LATEST = 1e6  # seconds


class Clip(ABC):
    size: tuple[int, int]  # as it is shown: upright, and in square pixels
    rate: Fraction  # frames a second that suit it

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: dict[str, None] = {}  # in order, and once each

    @abstractmethod
    def seconds(self, rate: Fraction) -> Fraction | None:
        """Its length when it is read at this rate, if that is known."""

    @abstractmethod
    def frames(self, part: Excerpt, size: int) -> Frames:
        """Read frames one at a time. They need be no larger than `size`."""

    @abstractmethod
    def is_transparent(self, part: Excerpt, size: int) -> bool:
        """Whether any of those frames may have a clear place."""

    def digest(self) -> str:
        """A quick one, by which the footage is known wherever it is moved or copied."""
        return clip_digest(self.path)

    def contents_digest(self) -> str:
        """Changes with any edit."""
        return thorough_digest([self.path])

    def unreadable(self, why: str) -> PsolisaError:
        return PsolisaError(f"cannot read {self.path}: {why}")

    def note_damage(self, why: str) -> None:
        note = f"Warning: {self.path} is damaged or cut short ({why}). Used what could be read."
        self.notes[note] = None

    def excerpt(
        self, start: float, duration: float | None, fps: float | None, max_fps: int
    ) -> Excerpt:
        return excerpt_of(self.path, self.rate, self.seconds, start, duration, fps, max_fps)


def excerpt_of(
    path: Path,
    own_rate: Fraction,
    seconds: Callable[[Fraction], Fraction | None],
    start: float,
    duration: float | None,
    fps: float | None,
    max_fps: int,
) -> Excerpt:
    """`seconds` gives the footage's length when it is read at some rate, if that is known."""
    begin = Fraction(check_number("start", start, 0, _LATEST)).limit_denominator(10**6)
    rate = own_rate / math.ceil(own_rate / max_fps) if fps is None else checked_rate(fps)
    if rate > max_fps:
        raise UsageError(f"a GIF plays at most {max_fps} frames a second. Lower the fps.")
    wanted = expected = None
    if duration is not None:
        wanted = max(1, round(check_number("duration", duration, 0.001, _LATEST) * rate))
    if (length := seconds(rate)) is not None:
        if begin >= length:
            raise UsageError(f"start is past the end of {path}, at {float(length):g} s")
        expected = max(1, round((length - begin) * rate))
    expected = min(filter(None, (expected, wanted)), default=None)
    if (expected or 0) > limits.MAX_FRAMES:
        raise UsageError(
            f"{path} would make {expected:,} frames, past the limit of "
            f"{limits.MAX_FRAMES:,}. Take a part with --start and --duration."
        )
    return Excerpt(begin, rate, min(wanted or limits.MAX_FRAMES, limits.MAX_FRAMES), expected)


def checked_rate(fps: float) -> Fraction:
    return exact_rate(check_number("fps", fps, _LEAST_FPS, limits.MAX_FPS))


class EvenSample(Generic[Item]):
    """Some evenly spaced items of a stream, however long that turns out to be."""

    def __init__(self, most: int, items: Iterable[Item] = ()) -> None:
        self.items: list[Item] = []
        self._most, self._step, self._seen = most, 1, 0
        for item in items:
            self.add(item)

    def add(self, item: Item) -> None:
        if self._seen % self._step == 0:
            self.items.append(item)
        if len(self.items) > self._most:
            self.items, self._step = self.items[::2], 2 * self._step
        self._seen += 1
