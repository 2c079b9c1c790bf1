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
_MOST_DROPPED = 1.5  # times the cap. A resumed drawing with more marks is drawn afresh
_STEADY = 0.02  # a change in the tone that does not count as one
_SPARE_TIME = 1.03  # lines grow to fit the tone, so under --plot-time little can be dropped


def schedule(climber: InkClimber, settings: Settings, began: float) -> Stage:
    most, seconds, share = climber.limits
    if climber.resumed_count > _MOST_DROPPED * most:  # what is left of those would lie at random
        climber.clear()
    strength = climber.strength or _FIRST_STRENGTH * min(1, share * climber.limits.spread**2)
    left, changes, done, finished = climber.effort.rounds, 0, 0.0, False
    planned = settings.time_limit or settings.target_psnr  # to stop only after a whole round
    while not finished:
        started, part = time.perf_counter(), (1 - done) / max(1, left + (strength < 1))
        climber.aim(strength)
        is_first = not len(climber) and not planned
        for pauses, _ in enumerate(_round(climber, int(most * climber.tool.surplus) + 2)):
            # Someone who stops it this early still gets something. Measuring takes a while, though.
            if (
                is_first
                and pauses.bit_count() == 1
                and len(climber) <= most
                and seconds == math.inf
            ):
                climber.measure()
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
        strength, done = wanted, done + part * (1 if left or finished else 0)
        yield Pause(done)


def _round(climber: InkClimber, most: int) -> Iterator[None]:
    yield from climber.each_pen(Pen.revisit)
    yield from climber.each_pen(lambda pen: pen.add(most))


def _time_used(climber: InkClimber, seconds: float) -> float:
    return 0 if seconds == math.inf else climber.plot_seconds() / (seconds * _SPARE_TIME)


def _has_time(settings: Settings, began: float, needed: float) -> bool:
    return time.perf_counter() + needed - began < (settings.time_limit or 0)


def _notes(climber: InkClimber, settings: Settings, most: int) -> list[str]:
    noun, timed = f"{settings.style.noun}s", settings.plot_time and climber.strength < 1
    if not len(climber):
        if timed and climber.limits.share < 1:
            return ["Nothing was drawn, since --plot-time leaves too little time for one mark."]
        return [
            "Nothing was drawn, since the picture is clear, or too like its paper. A pale picture "
            "needs a dark --background, and a dark one a light --background."
        ]
    if most == MAX_MARKS and climber.strength < 1 and not timed:
        return [f"The drawing is lighter than the picture, to keep within {most:,} marks."]
    if climber.resumed_count and settings.triangles and len(climber) < 0.9 * most:
        if timed:
            return [f"There is time for only {len(climber):,} {noun}. Raise --plot-time for more."]
        return [f"The tone is complete with {len(climber):,} {noun}."] * (climber.strength == 1)
    if settings.kinds == ("circle",) and climber.limits.spread > 2 and not settings.stroke_width:
        return ["So few dots are faint. A larger --stroke-width would make them bolder."]
    return []
