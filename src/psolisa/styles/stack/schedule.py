"""The order of the stages, and the share of the work that each stands for."""

import math
import time
from collections.abc import Iterator

from psolisa.search.protocols import Stage, as_part
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.efforts import Effort
from psolisa.styles.stack.grow import grow
from psolisa.styles.stack.polish import polish
from psolisa.styles.stack.regrow import regrow
from psolisa.styles.stack.revisit import revisit
from psolisa.styles.stack.trim import TipTrimmer

_LONG_POLISH = 100  # steps


def schedule(climber: StackClimber, effort: Effort, total: int) -> Stage:
    done = 0.0
    for share, stage in _stages(climber, effort, total):
        for pause in as_part(stage, done, done + share):
            by_steps = climber.budget < math.inf
            yield pause._replace(done=climber.steps / climber.budget) if by_steps else pause
        done += share


def growth_goals(climber: StackClimber, effort: Effort, total: int) -> list[int]:
    """The counts at which growth pauses for a polish."""
    goals = {math.ceil(total * (i + 1) / effort.grow.phases) for i in range(effort.grow.phases)}
    return sorted(goal for goal in goals if goal > len(climber))


def finish(climber: StackClimber, effort: Effort, trimmer: TipTrimmer, deadline: float) -> Stage:
    """Polish gently. A long polish trims tips first, since it can win back what that costs."""
    trims = effort.finish.steps >= _LONG_POLISH and time.perf_counter() < deadline
    shapes = trimmer.trimmed(climber) if trims else climber.draft.shapes
    yield from polish(
        climber, effort, effort.finish.steps, speed=effort.finish.rate, final=True,
        start=shapes, mobility=trimmer.mobility(shapes), deadline=deadline,
    )  # fmt: skip


def _stages(climber: StackClimber, effort: Effort, total: int) -> Iterator[tuple[float, Stage]]:
    goals, trimmer = growth_goals(climber, effort, total), TipTrimmer()
    # A finished scene that is resumed, or a budget with steps to spare, calls for at least a round.
    rounds = max(effort.regrow.rounds, 0 if goals and climber.budget == math.inf else 1)
    unit = 1 / (len(goals) + 1.5 * rounds + 1)

    for goal in goals:
        if climber.allowed(1):
            yield unit / 2, grow(climber, effort, goal, roughly=goal < total)
            yield unit / 2, polish(climber, effort, effort.grow.polish_steps)
    while rounds and len(climber) and climber.allowed(1):
        yield 0, revisit(climber, effort, math.ceil(effort.regrow.revisited * len(climber)))
        shares = [(i / rounds, (i + 1) / rounds) for i in range(rounds)]
        yield 1.5 * rounds * unit, regrow(climber, effort, total, shares, trimmer)
        if climber.budget == math.inf:
            break
    yield unit, finish(climber, effort, trimmer, math.inf)
