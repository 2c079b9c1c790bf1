"""The schedule under a time limit: place every shape quickly, then improve until time is up."""

import time
from collections.abc import Iterator

from psolisa.search.protocols import Stage
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.grow import grow
from psolisa.styles.stack.polish import polish
from psolisa.styles.stack.regrow import regrow
from psolisa.styles.stack.schedule import finish, growth_goals
from psolisa.styles.stack.trim import TipTrimmer

_SPARED = 0.05  # share of a long limit that is left for writing the files
_FINISH = 0.12  # share of the time after placing that the last polish gets
# The time left, in units of the time that placing took, from which each effort's rounds fit.
_TIME_NEEDED = {"best": 40, "balanced": 1.5}


def timed(climber: StackClimber, total: int, began: float, limit: float) -> Stage:
    """Its progress is that of each stage. For the whole, the caller uses the elapsed time."""
    end = began + limit - _SPARED * max(0, limit - 0.3)
    start, effort, trimmer = time.perf_counter(), climber.effort("fast"), TipTrimmer()
    for goal in growth_goals(climber, effort, total):
        before, placed = time.perf_counter(), len(climber)
        yield from grow(climber, effort, goal)
        # Placing the rest comes first, and may take as long again for each shape.
        each = (time.perf_counter() - before) / (goal - placed)
        deadline = end - each * (total - goal)
        yield from polish(climber, effort, effort.grow.polish_steps, deadline=deadline)

    now = time.perf_counter()
    placing, left = now - start, end - now
    if climber.steps < total / 2:  # a resumed scene says little of this machine's speed
        placing = max(placing, climber.seconds_per_polish_step * 200, 2e-4 * total)
    name = next((name for name, least in _TIME_NEEDED.items() if left > least * placing), None)
    if name is not None and len(climber):
        effort, deadline = climber.effort(name), end - _FINISH * left
        rounds = _rounds(climber, total, deadline)
        yield from regrow(climber, effort, total, rounds, trimmer, deadline)
    if climber.allowed(1) and len(climber) == total:  # then nothing but the clock ends the search
        # Polish skips the steps that it has no time for, so ask for plenty.
        spare = (end - time.perf_counter()) / max(climber.seconds_per_polish_step, 1e-5)
        effort = effort.changing("finish", steps=max(effort.finish.steps, min(int(spare), 10_000)))
    yield from finish(climber, effort, trimmer, end)


def _rounds(climber: StackClimber, total: int, deadline: float) -> Iterator[tuple[float, float]]:
    """As many as fit before the deadline, if each takes as long as the one before."""
    first = now = time.perf_counter()
    length, last = deadline - first, 0.0
    while now + 0.6 * last < deadline:
        steps = climber.steps
        yield (now - first) / length, min(1, (now + (last or length / 3) - first) / length)
        if climber.steps == steps and len(climber) < total:
            return  # no new shape helps
        last, now = time.perf_counter() - now, time.perf_counter()
