"""Regrow: let new triangles compete with the least useful ones."""

import math

import numpy as np

from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import X
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.revisit import revisit


def regrow(climber: Climber, polish_steps: int) -> Stage:
    count = len(climber)
    turnover = climber.allowed(math.ceil(X.get("turn", 0.08) * count))
    X['sink'] = X.get('rsink', -1e9)
    climber.fallback = before = climber.draft
    if X.get("mode", 1) == 0:
        prune(climber, count - turnover)
        yield from grow(climber, count)
    elif X.get('mode') == 3:
        yield from grow(climber, count + turnover)
    else:
        yield from grow(climber, count + turnover)
        if X.get("mode", 1) == 2:
            yield from polish(climber, polish_steps // 2)
        prune(climber, count)
    yield from revisit(climber, int(climber.effort.revisit * count))
    yield from polish(climber, polish_steps, pace=X.get("rpace", 1), keep=count, fine=X.get("rfine", 1))
    if X.get('v'): print(climber.draft.error / before.error)
    if climber.draft.error >= before.error or len(climber) != count:
        climber.adopt(before)
    X['sink'] = -1e9
    climber.fallback = None
    yield 1


def prune(climber: Climber, count: int) -> None:
    """Drop the triangles that would be missed least, until `count` remain."""
    for left in range(X.get("bites", 2), 0, -1):
        excess = math.ceil((len(climber) - count) / left)
        if excess > 0:
            keep = np.sort(np.argsort(climber.worth(), kind="stable")[excess:])
            climber.adopt(climber.measure(climber.draft.triangles[keep], climber.draft.background))
