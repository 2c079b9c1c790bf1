"""Regrow: let new shapes compete with the old for their places."""

import math

import numpy as np

from psolisa.search.climber import Climber, Stage
from psolisa.search.grow import grow
from psolisa.search.polish import polish

_TURNOVER = 0.17
_LAST_PACE = 0.6


def regrow(climber: Climber, total: int, rounds: int) -> Stage:
    """Each round grows too many, then polishes and drops the least useful.

    Early rounds shake the shapes hard and may lose ground, which later ones win back. Only a
    round that beats every earlier scene is reported, and the stage ends on the best.
    """
    best = climber.fallback = climber.draft
    for done, pace in enumerate(np.linspace(climber.effort.heat, _LAST_PACE, rounds).tolist()):
        if not climber.allowed(1):
            break
        for fraction in grow(climber, total + math.ceil(_TURNOVER * total), sunk=0.3):
            yield (done + fraction / 3) / rounds
        for fraction in polish(climber, climber.effort.repolish, pace=pace, keep=total):
            yield (done + (1 + 2 * fraction) / 3) / rounds
        if climber.draft.error < best.error:
            best = climber.fallback = climber.draft
            yield (done + 1) / rounds
    climber.adopt(best)
    climber.fallback = None
