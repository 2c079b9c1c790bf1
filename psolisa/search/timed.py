"""The schedule under a time limit: place every shape quickly, then improve until time is up."""

import math
import time
from collections.abc import Iterator

from psolisa.options.settings import Settings
from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import EFFORTS
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.regrow import regrow
from psolisa.search.schedule import finish, instalments
from psolisa.search.tactics import tactics_for

GRACE = 1.06  # times the limit: a search that has fallen behind its plan is cut off here
_SPARED = 0.05  # share of a long limit that is left for writing the files
_FINISH = 0.12  # share of the time after placing that the last polish gets
# The time left, in units of the time that placing took, from which each effort's rounds fit.
_WORTH_IT = {"best": 40, "balanced": 1.5}


def timed(climber: Climber, settings: Settings, began: float) -> Stage:
    """It reports no share done, since the clock tells that."""
    limit, total = settings.time_limit or 0, settings.count
    end = began + limit - _SPARED * max(0, limit - 0.3)
    start = time.perf_counter()
    _use(climber, settings, "fast")
    for goal in instalments(climber, total):
        before, placed = time.perf_counter(), len(climber)
        yield from (0 for _ in grow(climber, goal))
        # Placing the rest comes first, and may take as long again for each shape.
        each = (time.perf_counter() - before) / (goal - placed)
        climber.deadline = end - each * (total - goal)
        yield from (0 for _ in polish(climber, climber.effort.polish))
        climber.deadline = math.inf

    now = time.perf_counter()
    placing, left = now - start, end - now
    if climber.steps < total / 2:  # a resumed scene says little of this machine's speed
        placing = max(placing, climber.step_seconds * 200, 2e-4 * total)
    effort = next((name for name, least in _WORTH_IT.items() if left > least * placing), None)
    if effort is not None and len(climber):
        _use(climber, settings, effort)
        climber.deadline = end - _FINISH * left
        yield from (0 for _ in regrow(climber, total, _rounds(climber, total)))
    climber.deadline, steps = end, climber.effort.finish
    if climber.allowed(1) and len(climber) == total:  # then nothing but the clock ends the search
        # Polish skips the steps that it has no time for, so ask for plenty.
        spare = (end - time.perf_counter()) / max(climber.step_seconds, 1e-5)
        steps = max(steps, min(int(spare), 10_000))
    yield from (0 for _ in finish(climber, steps))


def _use(climber: Climber, settings: Settings, effort: str) -> None:
    climber.effort = EFFORTS[effort]
    climber.tactics = tactics_for(settings, climber.effort)


def _rounds(climber: Climber, total: int) -> Iterator[tuple[float, float]]:
    """As many as fit before the deadline, if each takes as long as the one before."""
    first = now = time.perf_counter()
    length, last = climber.deadline - first, 0.0
    while now + 0.6 * last < climber.deadline:
        steps = climber.steps
        yield (now - first) / length, min(1, (now + (last or length / 3) - first) / length)
        if climber.steps == steps and len(climber) < total:
            return  # no new shape helps
        last, now = time.perf_counter() - now, time.perf_counter()
