"""The order of the stages."""

import math

from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import X
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.regrow import regrow


def schedule(climber: Climber, total: int) -> Stage:
    effort = climber.effort
    for i in range(1, effort.instalments + 1):
        goal = math.ceil(total * X.get("over", 1) * (i / effort.instalments) ** X.get("curve", 1.3))
        if goal > len(climber):
            yield from grow(climber, goal)
            last = i == effort.instalments
            yield from polish(climber, X.get("rp", effort.polish) if last else effort.polish, keep=total if last else 10**9)
    for _ in range(effort.rounds):
        yield from regrow(climber, X.get("rp", effort.polish))
    yield from polish(climber, effort.finish, pace=X.get("fpace", 1), fine=X.get("ffine", 2))
    yield 1
