"""What every kind of footage offers, and the part of it that a user asks for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Generic, TypeVar

from psolisa import limits
from psolisa.errors import PsolisaError, UsageError, check_number
from psolisa.picture import Source

Frames = Generator[Source, None, None]
Item = TypeVar("Item")

_LEAST_FPS = 0.1
_LATEST = 1e6  # seconds


@dataclass(frozen=True)
class Excerpt:
    """Evenly spaced frames."""

    start: Fraction  # seconds
    rate: Fraction
    most: int  # frames
    expected: int | None  # frames, if the footage tells its length


class Clip(ABC):
    size: tuple[int, int]  # as it is shown: upright, and in square pixels
    rate: Fraction  # frames a second that suit it
    has_sound = False

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: dict[str, None] = {}  # in order, and once each

    @abstractmethod
    def seconds(self, rate: Fraction) -> Fraction | None:
        """Its length when it is read at this rate, if that is known."""

    @abstractmethod
    def frames(self, part: Excerpt, size: int) -> Frames:
        """Read frames one at a time. They need be no larger than `size`."""

    def unreadable(self, why: str) -> PsolisaError:
        return PsolisaError(f"cannot read {self.path}: {why}")

    def note_damage(self, why: str) -> None:
        note = f"Warning: {self.path} is damaged or cut short ({why}). Used what could be read."
        self.notes[note] = None

    def excerpt(
        self, start: float, duration: float | None, fps: float | None, max_fps: int
    ) -> Excerpt:
        begin = Fraction(check_number("start", start, 0, _LATEST)).limit_denominator(10**6)
        if fps is None:
            rate = self.rate / math.ceil(self.rate / max_fps)
        else:
            rate = exact_rate(check_number("fps", fps, _LEAST_FPS, limits.MAX_FPS))
        if rate > max_fps:
            raise UsageError(f"a GIF plays at most {max_fps} frames a second. Lower the fps.")
        wanted = expected = None
        if duration is not None:
            wanted = max(1, round(check_number("duration", duration, 0.001, _LATEST) * rate))
        if (length := self.seconds(rate)) is not None:
            if begin >= length:
                raise UsageError(f"start is past the end of {self.path}, at {float(length):g} s")
            expected = max(1, round((length - begin) * rate))
        expected = min(filter(None, (expected, wanted)), default=None)
        if (expected or 0) > limits.MAX_FRAMES:
            raise UsageError(
                f"{self.path} would make {expected:,} frames, past the limit of "
                f"{limits.MAX_FRAMES:,}. Take a part with --start and --duration."
            )
        return Excerpt(begin, rate, min(wanted or limits.MAX_FRAMES, limits.MAX_FRAMES), expected)


def exact_rate(fps: float) -> Fraction:
    """29.97 and its kin stand for 30000/1001 and so on."""
    television = Fraction(1000 * round(fps), 1001)
    if fps > 20 and abs(fps - television) < 0.005:
        return television
    return Fraction(fps).limit_denominator(1000)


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
