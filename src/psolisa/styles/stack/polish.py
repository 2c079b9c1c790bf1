"""Polish: move all shapes at once, with Adam on the analytic gradient."""

import math
import time

from psolisa.backends.records import Floats, Records
from psolisa.scene.colours import to_hex
from psolisa.search.protocols import Pause, Stage
from psolisa.styles.stack import descent
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.efforts import Effort

# A pause leaves the threads idle, so a small job, whose steps are quick, pauses less often.
_STEPS_AT_ONCE, _QUICK_STEPS_AT_ONCE = 4, 20
_SMALL_STACK, _SMALL_PICTURE = 1000, 1024**2  # shapes, and pixels


def polish(
    climber: StackClimber,
    effort: Effort,
    steps: int,
    *,
    speed: float = 1,
    keep: int | None = None,
    final: bool = False,
    mobility: Floats | float = 1,
    start: Floats | None = None,
    deadline: float = math.inf,
) -> Stage:
    """Descend, and on the way drop all but the `keep` most useful shapes.

    They go early and a few at a time, so that their neighbours can take over. A polish that drops
    nothing is undone unless it helps. `speed` scales every learning rate, and `mobility` that of
    each shape's outline. `start` replaces the draft's shapes.
    """
    start = climber.draft.shapes if start is None else start
    keep = min(len(start), keep or len(start))
    if not keep or (keep == len(start) and time.perf_counter() >= deadline):
        return
    outline_rates, plan = descent.plan(climber, effort, start, steps, speed, final)
    excess, constraints = len(start) - keep, climber.constraints
    for done, share in enumerate(effort.polish.drop_at):
        count = math.ceil(excess / (len(effort.polish.drop_at) - done))
        plan["drop"][int(steps * share)] += count
        excess -= count
    plan["drops_large"] = effort.polish.drops_large
    if start is not climber.draft.shapes:
        climber.load(start, climber.draft.background)
    climber.backend.begin_polish(outline_rates * mobility, constraints.shape_rules)
    yield from _take_steps(climber, plan, deadline)

    polished = climber.backend.polished()
    shapes = constraints.rounding.rounded(polished.shapes)
    invalid = ~constraints.allows(shapes)  # rounding can close an angle a little
    shapes[invalid] = start[polished.origins[invalid]]
    background = climber.draft.background
    if climber.free_background:
        background = to_hex(polished.background[:3].tolist())
    draft = climber.measure(shapes, background)
    accepted = keep < len(climber) or draft.error < climber.draft.error
    climber.adopt(draft if accepted else climber.draft)
    yield Pause(1)


def _take_steps(climber: StackClimber, plan: Records, deadline: float) -> Stage:
    """Where the deadline leaves no time for all, skip some evenly."""
    began, step, taken = time.perf_counter(), 0, 0
    pixels = climber.target.width * climber.target.height
    small = len(climber) <= _SMALL_STACK and pixels <= _SMALL_PICTURE
    at_once = _QUICK_STEPS_AT_ONCE if small and deadline == math.inf else _STEPS_AT_ONCE
    while step < len(plan):
        chunk = plan[step : step + at_once]
        climber.backend.polish(chunk)
        if deadline < math.inf:  # or the clock would time only the queueing
            climber.backend.wait()
        step, taken = step + len(chunk), taken + len(chunk)
        climber.seconds_per_polish_step = (time.perf_counter() - began) / taken
        yield Pause(step / (len(plan) + 1))
        due = int(len(plan) * (time.perf_counter() - began) / max(deadline - began, 1e-9))
        if due > step:
            owed = plan["drop"][step : due + 1].sum()
            step = min(due, len(plan) - bool(owed))
            plan["drop"][step : step + 1] = owed
