"""Regrow: let new shapes compete with the old for their places."""

import math
import time
from collections.abc import Iterable

from psolisa.search.protocols import Pause, Stage, as_part
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.efforts import Effort
from psolisa.styles.stack.grow import grow
from psolisa.styles.stack.polish import polish
from psolisa.styles.stack.trim import TipTrimmer


def regrow(
    climber: StackClimber,
    effort: Effort,
    total: int,
    rounds: Iterable[tuple[float, float]],
    trimmer: TipTrimmer,
    deadline: float = math.inf,
) -> Stage:
    """Each round grows too many, then polishes and drops the least useful.

    A round is given as the shares of the stage at which it starts and ends. Early ones take large
    steps and may lose ground, which later ones win back. Only a round that beats every earlier
    scene is reported, and the stage ends on the best. The last round also trims tips.
    """
    knobs = effort.regrow
    best, most = climber.draft, total + math.ceil(knobs.replaced * total)
    for start, end in rounds:
        if not climber.allowed(1):
            break
        grown = start + (end - start) / 3
        full = len(climber) >= total
        growing = grow(climber, effort, most, knobs.inserted, deadline, roughly=full)
        yield from as_part(growing, start, grown, best)
        trims = end == 1 and time.perf_counter() < deadline
        shapes = trimmer.trimmed(climber) if trims else climber.draft.shapes
        speed = knobs.last_rate + (knobs.first_rate - knobs.last_rate) * (1 - end)
        polishing = polish(
            climber, effort, knobs.polish_steps, speed=speed, keep=total,
            start=shapes, mobility=trimmer.mobility(shapes), deadline=deadline,
        )  # fmt: skip
        yield from as_part(polishing, grown, end, best)
        if climber.draft.error < best.error:
            best = climber.draft
            yield Pause(end, best)
    climber.adopt(best)
