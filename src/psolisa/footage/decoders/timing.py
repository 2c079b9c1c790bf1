"""From frames that each have their own time to frames at a steady rate."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeVar

from psolisa import limits
from psolisa.frame_rates import exact_rate

Item = TypeVar("Item")

# A steady frame shows what is there this far into its time. At a half, halving a rate would land
# on the very edges of the source's frames.
_PHASE = Fraction(9, 20)
_ROUNDING = Fraction(1, 100)  # seconds. A GIF's clock is the coarsest.
_SMOOTH = 20  # frames a second, at which a frame that comes half a frame late is not noticed
_FOR_UNEVEN = 50  # frames a second, which a GIF can have too
_BRISK = 0.1  # the share of the gaps, shortest first, that is taken to be motion


class Excerpt(NamedTuple):
    """Evenly spaced frames."""

    start: Fraction  # seconds
    rate: Fraction
    most: int  # frames
    expected: int | None  # frames, if the footage tells its length

    def after(self, count: int) -> "Excerpt":
        """Without its first frames."""
        expected = self.expected and max(1, self.expected - count)
        return Excerpt(self.start + count / self.rate, self.rate, self.most - count, expected)


def steady(timed: Iterable[tuple[Fraction, Item | None]], part: Excerpt) -> Iterator[Item]:
    """Repeat and drop items, each given with when it starts. A last None says when they end.

    The first item also stands for any time before it.
    """
    done, shown = 0, None
    for begins, item in timed:
        frames = (begins - part.start) * part.rate
        due = math.ceil(frames - _PHASE) if item is not None else max(round(frames), frames > 0)
        if shown is not None and (due := min(due, part.most)) > done:
            yield from itertools.repeat(shown, due - done)
            done = due
        if done == part.most:
            return
        shown = item


def rate_for(gaps: Counter[Fraction]) -> Fraction:
    """A rate that keeps the motion of frames that stay this long, and starts each on time."""
    unit = math.lcm(*(gap.denominator for gap in gaps))
    if (exact := Fraction(unit, math.gcd(*(int(gap * unit) for gap in gaps)))) <= limits.MAX_FPS:
        return exact
    shortest, longest = min(gaps), max(gaps)
    if longest - shortest <= _ROUNDING and longest < 2 * shortest:  # as 30, 30, 40 ms stand for 30
        return _mean_rate(gaps)
    ordered = sorted(gaps)
    counts = itertools.accumulate(gaps[gap] for gap in ordered)
    brisk = next(gap for gap, n in zip(ordered, counts, strict=True) if n > _BRISK * gaps.total())
    rate = _mean_rate(Counter({gap: gaps[gap] for gap in gaps if 2 / 3 < gap / brisk < 3 / 2}))
    return rate if rate >= _SMOOTH else Fraction(_FOR_UNEVEN)


def _mean_rate(gaps: Counter[Fraction]) -> Fraction:
    """Or the usual rate that it is close to."""
    mean = gaps.total() / sum((gap * count for gap, count in gaps.items()), Fraction(0))
    if (rate := exact_rate(float(mean))).denominator == 1001:
        return rate
    return Fraction(round(mean)) if abs(mean - round(mean)) < mean / 200 else rate or mean
