"""Regrow: let new shapes compete with the old for their places."""

import math
from collections.abc import Iterable

from psolisa.search.climber import Climber, Stage
from psolisa.search.grow import grow
from psolisa.search.mend import mended
from psolisa.search.polish import polish

_SUNK = 0.3  # share of the new shapes that are sought inside the stack
_LAST_PACE = 0.53


def regrow(climber: Climber, total: int, rounds: Iterable[tuple[float, float]]) -> Stage:
    """Each round grows too many, then polishes and drops the least useful.

    A round is given as the shares of the stage at which it starts and ends. Early ones shake the
    shapes hard and may lose ground, which later ones win back. Only a round that beats every
    earlier scene is reported, and the stage ends on the best. The last round also mends.
    """
    effort = climber.effort
    best = climber.fallback = climber.draft
    for start, end in rounds:
        if not climber.allowed(1):
            break
        for fraction in grow(climber, total + math.ceil(effort.turnover * total), _SUNK):
            yield start + (end - start) * fraction / 3
        pace = _LAST_PACE + (effort.heat - _LAST_PACE) * (1 - end)
        shapes = mended(climber) if end == 1 and climber.has_time() else None
        for fraction in polish(climber, effort.repolish, pace=pace, keep=total, start=shapes):
            yield start + (end - start) * (1 + 2 * fraction) / 3
        if climber.draft.error < best.error:
            best = climber.fallback = climber.draft
            yield end
    climber.adopt(best)
    climber.fallback = None
