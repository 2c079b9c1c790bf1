"""Regrow: let new triangles compete with the old for their places."""

import math

from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import X
from psolisa.search.grow import grow
from psolisa.search.polish import polish


def regrow(climber: Climber, total: int) -> Stage:
    """Grow too many, then polish and drop the least useful. All is undone unless it helps."""
    climber.fallback = before = climber.draft
    for fraction in grow(climber, total + math.ceil(X.get("turn", 0.2) * total)):
        yield fraction / 3
    for fraction in polish(climber, climber.effort.repolish, keep=total):
        yield (1 + 2 * fraction) / 3
    if X.get("v"): print(climber.draft.error / before.error)
    if climber.draft.error >= before.error:
        climber.adopt(before)
    climber.fallback = None
    yield 1
