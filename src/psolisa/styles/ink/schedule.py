"""Rounds over the whole picture, each a little darker, so that a drawing is whole at any time."""

import math
import time
from collections.abc import Iterator

from psolisa.limits import MAX_MARKS
from psolisa.options.settings import Settings
from psolisa.search.protocols import Pause, Stage
from psolisa.styles.ink.climber import InkClimber
from psolisa.styles.ink.pen import Pen

_FIRST_STRENGTH = 0.5
_MOST_ROUNDS = 16  # in which the tone may change
_STEADY = 0.02  # a change in the tone that does not count as one
_SPARE_TIME = 1.03  # lines grow to fit the tone, so under --plot-time little can be dropped


def schedule(climber: InkClimber, settings: Settings, began: float) -> Stage:
    most, seconds, share = climber.caps
    strength = climber.strength or _FIRST_STRENGTH * min(1, share * climber.caps.spread**2)
    left, changes, done, finished = climber.effort.rounds, 0, 0.0, False
    while not finished:
        started, share = time.perf_counter(), (1 - done) / max(1, left + (strength < 1))
        climber.aim(strength)
        for _ in _round(climber, int(most * climber.tool.surplus) + 2):
            yield Pause(done)
        use = max(len(climber) / (most * climber.tool.surplus), _time_used(climber, seconds))
        wanted = min(1, strength * min(max(1 / math.sqrt(use + 1e-9), 0.75), 2))
        if abs(wanted / strength - 1) > _STEADY and changes < _MOST_ROUNDS:
            changes += 1
        else:
            left = max(left - 1, 0)
        finished = not left and not _has_time(settings, began, time.perf_counter() - started)
        climber.trim(most, seconds)
        climber.measure(*_notes(climber, settings, most) if finished else ())
        strength, done = wanted, done + share * (1 if left or finished else 0)
        yield Pause(done)


def _round(climber: InkClimber, most: int) -> Iterator[None]:
    yield from climber.each_pen(Pen.revisit)
    yield from climber.each_pen(lambda pen: pen.add(most))


def _time_used(climber: InkClimber, seconds: float) -> float:
    return 0 if seconds == math.inf else climber.plot_seconds() / (seconds * _SPARE_TIME)


def _has_time(settings: Settings, began: float, needed: float) -> bool:
    return time.perf_counter() + needed - began < (settings.time_limit or 0)


def _notes(climber: InkClimber, settings: Settings, most: int) -> list[str]:
    if not len(climber):
        return [
            "Nothing was drawn, since the picture is too like the paper, or too small for the pen. "
            "A light picture needs a dark --background."
        ]
    if most == MAX_MARKS and climber.strength < 1 and not settings.plot_time:
        return [f"The drawing is lighter than the picture, to keep within {most:,} marks."]
    if climber.resumed_count and settings.triangles and len(climber) < most:
        return [f"The tone is complete with {len(climber):,} {settings.style.noun}s."]
    return []
