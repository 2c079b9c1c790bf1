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
            # With a budget of steps, that is the better measure.
            yield done + share * fraction if climber.budget == math.inf else climber.steps / climber.budget
        done += share


def _stages(climber: Climber, total: int) -> Iterator[tuple[float, Stage]]:
    effort = climber.effort
    goals = {math.ceil(total * (i + 1) / effort.instalments) for i in range(effort.instalments)}
    instalments = sorted(goal for goal in goals if goal > len(climber))
    rounds = effort.rounds if instalments else max(effort.rounds, 1)
    unit = 1 / (len(instalments) + 2 * rounds + 1)
    for goal in instalments:
        yield unit / 2, grow(climber, goal)
        yield unit / 2, polish(climber, effort.polish)

    while climber.allowed(1) and len(climber) and (rounds > 0 or climber.budget < math.inf):
        rounds -= 1
        yield unit / 4, revisit(climber, math.ceil(effort.revisit * len(climber)))
        yield unit * 7 / 4, regrow(climber, total)
    yield unit, polish(climber, effort.finish, final=True)
