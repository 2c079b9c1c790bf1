"""Polish: move all shapes at once, with Adam on the analytic gradient."""

import math

import numpy as np

from psolisa.backends.records import STEP, Floats, Records, measure
from psolisa.colours import to_hex
from psolisa.search.climber import Climber, Stage

_MEAN_DECAY, _SQUARE_DECAY = 0.75, 0.98
_WARM_UP_STEPS = 4
_CORNER_LIMIT = 4  # how much further than its edges a corner may move
_BITES = 6
_EDGE_RATE = 0.06  # of the spacing between shapes
_COLOUR_RATE, _OPACITY_RATE = 0.018, 0.04
_PHOTO_MISS = 0.03  # the root-mean-square error of an easy photo with 500 shapes
_CELLS = 28  # across a typical shape, on the level that is polished


def polish(
    climber: Climber,
    steps: int,
    *,
    pace: float = 1,
    keep: int | None = None,
    sharp: bool = False,
    mobility: Floats | float = 1,
) -> Stage:
    """Descend, and on the way drop all but the `keep` most useful shapes.

    They go in small bites, early, so that their neighbours can take over. A `sharp` polish looks
    at a finer level and more rows. One that drops nothing is undone unless it helps.
    `mobility` scales how far each shape's outline may move.
    """
    if not len(climber):
        return
    keep = min(len(climber), keep or len(climber))
    reaches, plan = _plan(climber, steps, pace, sharp)
    excess = len(climber) - keep
    for bite, share in enumerate(np.linspace(0.15, 0.5, _BITES)):
        count = math.ceil(excess / (_BITES - bite))
        plan["drop"][int(steps * share)] += count
        excess -= count
    climber.backend.begin_polish(reaches * mobility, climber.look.style)
    for step in range(steps):
        climber.backend.polish(plan[step : step + 1])
        yield step / steps

    polished = climber.backend.polished()
    shapes = climber.look.rounded(polished.shapes)
    spoilt = ~climber.look.allows(shapes)  # rounding can close an angle a little
    shapes[spoilt] = climber.draft.shapes[polished.origins[spoilt]]
    background = climber.draft.background
    if climber.free_background:
        background = to_hex(polished.background[:3].tolist())
    draft = climber.measure(shapes, background)
    stands = keep < len(climber) or draft.error < climber.draft.error
    climber.adopt(draft if stands else climber.draft)
    yield 1


def _rate(step: int, steps: int) -> float:
    """A short warm-up, a slow decline, and a quick one over the last quarter."""
    left = 1 - (step + 0.5) / steps
    return min(1, (step + 1) / _WARM_UP_STEPS) * math.pow(left, 0.7) * min(1, 4 * left)


def _plan(climber: Climber, steps: int, pace: float, sharp: bool) -> tuple[Floats, Records]:
    """Each shape's reach, and the STEPs to take. Scales follow the shapes' size and number."""
    target, look = climber.target, climber.look
    plan = np.zeros(steps, STEP)
    sizes = np.sqrt(measure(climber.draft.shapes)["area"] + 0.25)
    spacing = math.sqrt(target.width * target.height / len(climber))
    # Flat artwork comes far closer than a photo can, and steps made for photos would undo that.
    miss = math.sqrt(climber.draft.error / (3 * target.width * target.height))
    care = min(1, miss * math.pow(len(climber) / 500, 0.25) / _PHOTO_MISS)
    reaches = care * _EDGE_RATE * spacing * np.sqrt(np.sqrt(sizes / np.float32(spacing)))
    plan["colour"] = 0 if look.palette else care * _COLOUR_RATE * look.cap**-0.3
    plan["background"] = plan["colour"] * climber.free_background
    plan["opacity"] = care * _OPACITY_RATE * look.cap

    plan["mean_decay"], plan["square_decay"] = _MEAN_DECAY, _SQUARE_DECAY
    rates = [pace * _rate(step, steps) for step in range(steps)]
    plan["rate"] = [
        rate * (math.sqrt(1 - _SQUARE_DECAY**taken) / (1 - _MEAN_DECAY**taken))
        for taken, rate in enumerate(rates, 1)
    ]
    plan["limit"] = _CORNER_LIMIT * np.array(rates)

    # Each gradient looks at a few rows of each shape, and the next at different ones.
    # Few shapes are quick to polish, so they get no coarser a look than 350 would.
    median = float(np.sort(sizes)[len(sizes) // 2])
    typical = math.sqrt(median * spacing * min(1, math.sqrt(len(climber) / 350)))
    cells, rows = ((2 if sharp else 1) * count for count in (_CELLS, climber.effort.rows))
    level = int(np.clip(math.log2(typical / cells) + 0.5, 0, len(target.sizes) - 1))
    stride = int(np.clip(round(typical / 2**level / rows), 1, max(1, target.sizes[level][1] // 8)))
    # Jumping by the golden section spreads successive rows evenly.
    jumps = (jump for jump in range(1, stride + 1) if math.gcd(jump, stride) == 1)
    jump = min(jumps, key=lambda jump: abs(jump / stride - 0.382))
    plan["level"], plan["row_step"] = level, stride
    plan["first_row"] = np.arange(steps) * jump % stride
    return reaches, plan
