"""Polish: move all shapes at once, with Adam on the analytic gradient."""

import math
import time

from psolisa.backends.records import Floats, Records
from psolisa.scene.colours import to_hex
from psolisa.search import descent
from psolisa.search.climber import Climber, Stage

_BITES = (0.13, 0.26, 0.39, 0.52)  # when shapes are dropped, as shares of the steps
_STEPS_AT_ONCE = 4


def polish(
    climber: Climber,
    steps: int,
    *,
    pace: float = 1,
    keep: int | None = None,
    sharp: bool = False,
    mobility: Floats | float = 1,
    start: Floats | None = None,
) -> Stage:
    """Descend, and on the way drop all but the `keep` most useful shapes.

    They go in small bites, early, so that their neighbours can take over. A `sharp` polish looks
    at a finer level and more rows. One that drops nothing is undone unless it helps.
    `mobility` scales how far each shape's outline may move. `start` replaces the draft's shapes.
    """
    if not len(climber):
        return
    start = climber.draft.shapes if start is None else start
    keep = min(len(start), keep or len(start))
    if keep == len(start) and not climber.has_time():
        return
    reaches, plan = descent.plan(climber, start, steps, pace, sharp)
    reaches[(start[:, None, :2] == climber.held).all(axis=2).any(axis=1)] = 0
    excess = len(start) - keep
    for bite, share in enumerate(_BITES):
        count = math.ceil(excess / (len(_BITES) - bite))
        plan["drop"][int(steps * share)] += count
        excess -= count
    if start is not climber.draft.shapes:
        climber.show(start, climber.draft.background)
    climber.backend.begin_polish(reaches * mobility, climber.look.style)
    yield from _follow(climber, plan)

    polished = climber.backend.polished()
    shapes = climber.look.rounded(polished.shapes)
    spoilt = ~climber.look.allows(shapes)  # rounding can close an angle a little
    shapes[spoilt] = start[polished.origins[spoilt]]
    background = climber.draft.background
    if climber.free_background:
        background = to_hex(polished.background[:3].tolist())
    draft = climber.measure(shapes, background)
    stands = keep < len(climber) or draft.error < climber.draft.error
    climber.adopt(draft if stands else climber.draft)
    yield 1


def _follow(climber: Climber, plan: Records) -> Stage:
    """Take the steps. Where the deadline leaves no time for all, skip some evenly."""
    began, step, taken = time.perf_counter(), 0, 0
    while step < len(plan):
        chunk = plan[step : step + _STEPS_AT_ONCE]
        climber.backend.polish(chunk)
        step, taken = step + len(chunk), taken + len(chunk)
        climber.step_seconds = (time.perf_counter() - began) / taken
        yield step / (len(plan) + 1)
        due = int(len(plan) * (time.perf_counter() - began) / max(climber.deadline - began, 1e-9))
        if due > step:
            owed = plan["drop"][step : due + 1].sum()
            step = min(due, len(plan) - bool(owed))
            plan["drop"][step : step + 1] = owed
