"""The steps of a polish: their rates, and the rows that each looks at."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import STEP, Floats, Records, measure
from psolisa.backends.target import Target
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.efforts import Effort, Polish

_SQUARE_DECAY, _NESTEROV = 0.977, 0.16
_WARM_UP_STEPS = 4
_OPACITY_RATE = 0.1
_CORNER_LIMIT = 3.6  # how much further than its edges a corner may move
_STIFFNESS = 0.13  # damps steps along large gradients; see kernels/paint/descent.h
_PHOTO_RMS = 0.03  # the root-mean-square error of an easy photo with 500 shapes
_LAST_CELLS, _LAST_ROWS = 1.35, 0.75  # in the last step, against those halfway through


def plan(
    climber: StackClimber, effort: Effort, shapes: Floats, steps: int, speed: float, final: bool
) -> tuple[Floats, Records]:
    """Each shape's learning rate for its outline, and the STEPs to take."""
    target, constraints, knobs = climber.target, climber.constraints, effort.polish
    alpha, sizes = constraints.max_alpha, np.sqrt(measure(shapes)["area"] + 0.25)
    spacing = math.sqrt(target.width * target.height / len(shapes))
    # Flat artwork comes far closer than a photo can, and steps made for photos would undo that.
    rms = math.sqrt(climber.draft.error / (3 * target.width * target.height))
    scale = min(1, rms * math.pow(len(shapes) / 500, 0.25) / _PHOTO_RMS)
    rate = scale * knobs.outline_rate * alpha**0.2  # faint shapes are not held back by stiffness
    outline_rates = rate * spacing * np.sqrt(np.sqrt(sizes / np.float32(spacing)))

    planned, taken = np.zeros(steps, STEP), np.arange(1, steps + 1)
    rates, bias = speed * _rates(steps), np.sqrt(1 - _SQUARE_DECAY**taken)
    planned["mean_decay"], planned["square_decay"] = knobs.momentum, _SQUARE_DECAY
    planned["rate"] = rates * bias / (1 - knobs.momentum**taken)
    planned["nesterov"], planned["limit"] = _NESTEROV, _CORNER_LIMIT * rates
    planned["stiffness"] = _STIFFNESS / (rms * rms * spacing + 1e-10) / bias
    # Faint fills are rounded coarsely, so the last polish fits the outlines to them as they are.
    fixed_fills = final and constraints.coverage_penalty
    planned["colour"] = 0 if constraints.palette or fixed_fills else scale * knobs.colour_rate
    planned["background"] = planned["colour"] * climber.free_background
    planned["opacity"] = 0 if fixed_fills else scale * _OPACITY_RATE * math.sqrt(alpha)

    # Few shapes are quick to polish, so they are sampled as finely as 350 would be.
    median = float(np.sort(sizes)[len(sizes) // 2])
    typical = math.sqrt(median * spacing * min(1, math.sqrt(len(shapes) / 350)))
    _choose_rows(planned, target, knobs, typical / (effort.finish.detail if final else 1))
    return outline_rates, planned


def _rates(steps: int) -> NDArray[np.float64]:
    """A short warm-up, a slow decline, and a quick one over the last quarter."""
    taken = np.arange(1, steps + 1)
    left = 1 - (taken - 0.5) / steps
    return np.asarray(np.minimum(1, taken / _WARM_UP_STEPS) * left**0.57 * np.minimum(1, 4 * left))


def _choose_rows(steps: Records, target: Target, knobs: Polish, typical: float) -> None:
    """Each gradient looks at a few rows of a shape this large, and the next at different ones."""
    heights = np.array([height for _, height in target.sizes], int)
    ramp = np.linspace(-1, 1, len(steps))
    cells, rows = knobs.cells * _LAST_CELLS**ramp, knobs.rows * _LAST_ROWS**ramp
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
