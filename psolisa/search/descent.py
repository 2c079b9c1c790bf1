"""The steps of a polish: their rates, and the rows that each looks at."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import STEP, Floats, Records, measure
from psolisa.search.climber import Climber

_MEAN_DECAY, _SQUARE_DECAY, _LEAD = 0.7, 0.977, 0.16
_WARM_UP_STEPS = 4
_EDGE_RATE = 0.15  # of the spacing between shapes
_COLOUR_RATE, _OPACITY_RATE = 0.026, 0.1
_CORNER_LIMIT = 3.6  # how much further than its edges a corner may move
_STIFFNESS = 0.13  # over the slope that an edge is expected to feel
_PHOTO_MISS = 0.03  # the root-mean-square error of an easy photo with 500 shapes
_SHARPER = 1.85
_LAST_CELLS, _LAST_ROWS = 1.35, 0.75  # against those halfway through


def plan(
    climber: Climber, shapes: Floats, steps: int, pace: float, sharp: bool
) -> tuple[Floats, Records]:
    """Each shape's reach, and the STEPs to take. Scales follow the shapes' size and number."""
    target, look = climber.target, climber.look
    sizes = np.sqrt(measure(shapes)["area"] + 0.25)
    spacing = math.sqrt(target.width * target.height / len(shapes))
    # Flat artwork comes far closer than a photo can, and steps made for photos would undo that.
    miss = math.sqrt(climber.draft.error / (3 * target.width * target.height))
    care = min(1, miss * math.pow(len(shapes) / 500, 0.25) / _PHOTO_MISS)
    rate = care * _EDGE_RATE * look.cap**0.2  # faint shapes are not held back by stiffness
    reaches = rate * spacing * np.sqrt(np.sqrt(sizes / np.float32(spacing)))

    planned, taken = np.zeros(steps, STEP), np.arange(1, steps + 1)
    rates, warmth = pace * _rates(steps), np.sqrt(1 - _SQUARE_DECAY**taken)
    planned["mean_decay"], planned["square_decay"] = _MEAN_DECAY, _SQUARE_DECAY
    planned["rate"] = rates * warmth / (1 - _MEAN_DECAY**taken)
    planned["lead"], planned["limit"] = _LEAD, _CORNER_LIMIT * rates
    planned["stiffness"] = _STIFFNESS / (miss * miss * spacing + 1e-10) / warmth
    # Faint fills are rounded coarsely, so the last polish fits the outlines to them as they are.
    held = look.palette or (sharp and look.veil)
    planned["colour"] = 0 if held else care * _COLOUR_RATE
    planned["background"] = planned["colour"] * climber.free_background
    planned["opacity"] = 0 if sharp and look.veil else care * _OPACITY_RATE * math.sqrt(look.cap)

    # Few shapes are quick to polish, so they get no coarser a look than 350 would.
    median = float(np.sort(sizes)[len(sizes) // 2])
    typical = math.sqrt(median * spacing * min(1, math.sqrt(len(shapes) / 350)))
    _choose_rows(planned, climber, typical / (_SHARPER if sharp else 1))
    return reaches, planned


def _rates(steps: int) -> NDArray[np.float64]:
    """A short warm-up, a slow decline, and a quick one over the last quarter."""
    taken = np.arange(1, steps + 1)
    left = 1 - (taken - 0.5) / steps
    return np.asarray(np.minimum(1, taken / _WARM_UP_STEPS) * left**0.57 * np.minimum(1, 4 * left))


def _choose_rows(steps: Records, climber: Climber, typical: float) -> None:
    """Each gradient looks at a few rows of a shape this large, and the next at different ones."""
    heights = np.array([height for _, height in climber.target.sizes], int)
    effort, ramp = climber.effort, np.linspace(-1, 1, len(steps))
    cells, rows = effort.grain * _LAST_CELLS**ramp, effort.rows * _LAST_ROWS**ramp
    level = np.clip(np.log2(typical / cells) + 0.5, 0, len(heights) - 1).astype(int)
    widest = np.maximum(1, heights[level] // 8)
    strides = np.clip(np.rint(typical / 2**level / rows), 1, widest).astype(int).tolist()
    jumps = {stride: _jump(stride) for stride in set(strides)}
    steps["level"], steps["row_step"] = level, strides
    steps["first_row"] = [step * jumps[stride] % stride for step, stride in enumerate(strides)]


def _jump(stride: int) -> int:
    """Jumping by the golden section spreads successive rows evenly."""
    jumps = (jump for jump in range(1, stride + 1) if math.gcd(jump, stride) == 1)
    return min(jumps, key=lambda jump: abs(jump / stride - 0.382))
