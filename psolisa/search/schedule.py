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
            yield from polish(climber, effort.polish, X.get("lev", 0))
    if len(climber) > total:
        from psolisa.search.regrow import prune
        prune(climber, total)
    for _ in range(effort.rounds):
        yield from regrow(climber, X.get("rp", effort.polish))
    yield from polish(climber, effort.finish, pace=X.get("fpace", 1))
    yield 1
