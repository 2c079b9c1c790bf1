"""The order of the stages, and the share of the work that each stands for."""

import math
from collections.abc import Iterator

from psolisa.search.climber import Climber, Stage
from psolisa.search.grow import grow
from psolisa.search.mend import mended
from psolisa.search.polish import polish
from psolisa.search.regrow import regrow
from psolisa.search.revisit import revisit

_LONG = 100  # steps


def schedule(climber: Climber, total: int) -> Stage:
    done = 0.0
    for share, stage in _stages(climber, total):
        for fraction in stage:
            by_steps = climber.budget < math.inf
            yield climber.steps / climber.budget if by_steps else done + share * fraction
        done += share


def instalments(climber: Climber, total: int) -> list[int]:
    """The counts at which growth pauses for a polish."""
    parts = climber.effort.instalments
    goals = {math.ceil(total * (i + 1) / parts) for i in range(parts)}
    return sorted(goal for goal in goals if goal > len(climber))


def finish(climber: Climber, steps: int) -> Stage:
    """Polish gently. A long polish mends first, since it can win back what that costs."""
    start = mended(climber) if steps >= _LONG and climber.has_time() else None
    yield from polish(climber, steps, pace=climber.effort.last_pace, sharp=True, start=start)


def _stages(climber: Climber, total: int) -> Iterator[tuple[float, Stage]]:
    effort, goals = climber.effort, instalments(climber, total)
    # A finished scene that is resumed, or a budget with steps to spare, calls for at least a round.
    rounds = effort.rounds if goals and climber.budget == math.inf else max(effort.rounds, 1)
    unit = 1 / (len(goals) + 1.5 * rounds + 1)

    for goal in goals:
        if climber.allowed(1):
            yield unit / 2, grow(climber, goal)
            yield unit / 2, polish(climber, effort.polish)
    while rounds and len(climber) and climber.allowed(1):
        yield 0, revisit(climber, math.ceil(effort.revisit * len(climber)))
        shares = [(i / rounds, (i + 1) / rounds) for i in range(rounds)]
        yield 1.5 * rounds * unit, regrow(climber, total, shares)
        if climber.budget == math.inf:
            break
    yield unit, finish(climber, effort.finish)
