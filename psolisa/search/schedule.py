"""The order of the stages, and the share of the work that each stands for."""

import math
from collections.abc import Iterator

from psolisa.search.climber import Climber, Stage
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.regrow import regrow
from psolisa.search.revisit import revisit


def schedule(climber: Climber, total: int) -> Stage:
    done = 0.0
    for share, stage in _stages(climber, total):
        for fraction in stage:
            by_steps = climber.budget < math.inf
            yield climber.steps / climber.budget if by_steps else done + share * fraction
        done += share


def _stages(climber: Climber, total: int) -> Iterator[tuple[float, Stage]]:
    effort = climber.effort
    goals = {math.ceil(total * (i + 1) / effort.instalments) for i in range(effort.instalments)}
    instalments = sorted(goal for goal in goals if goal > len(climber))
    # A finished scene that is resumed, or a budget with steps to spare, calls for at least a round.
    rounds = effort.rounds if instalments and climber.budget == math.inf else max(effort.rounds, 1)
    unit = 1 / (len(instalments) + 1.5 * rounds + 1)

    for goal in instalments:
        if climber.allowed(1):
            yield unit / 2, grow(climber, goal)
            yield unit / 2, polish(climber, effort.polish)
    while rounds and len(climber) and climber.allowed(1):
        yield 0, revisit(climber, math.ceil(effort.revisit * len(climber)))
        yield 1.5 * rounds * unit, regrow(climber, total, rounds)
        if climber.budget == math.inf:
            break
    yield unit, polish(climber, effort.finish, pace=0.4, sharp=True)
