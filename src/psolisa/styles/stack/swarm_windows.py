"""Where swarms look. A job's window has a few dozen cells a side, however large its shape."""

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import JOB, Records, measure
from psolisa.backends.target import Target
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.efforts import Effort

_ERROR_POWER = 1.55  # of a tile's error, in its chance of a window
_VARY = 1.7  # the most that a window is larger or smaller than the effort's reach

Points = NDArray[np.floating]


def jobs_in(target: Target, starts: Records, low: Points, high: Points, cells: int) -> Records:
    """Jobs whose windows hold boxes of working pixels, on the finest level that `cells` allows."""
    frame = np.array(target.sizes[0])
    low, high = np.clip(low, 0, frame - 1), np.clip(high, 1, frame)
    typical = np.sqrt(np.maximum(high - low, 1).prod(axis=1))
    level = np.clip(np.ceil(np.log2(typical / cells)), 0, len(target.sizes) - 1).astype(np.int32)
    scale = (0.5**level)[:, None]
    corner = (low * scale).astype(np.int32)
    size = np.maximum(np.ceil(high * scale).astype(np.int32) - corner, 1)
    spare = -size[:, 0] % 8  # rows are whole vectors
    size[:, 0] += spare
    corner[:, 0] = np.maximum(corner[:, 0] - spare // 2, 0)
    jobs = np.zeros(len(starts), JOB)
    jobs["start"], jobs["level"], jobs["corner"], jobs["size"] = starts, level, corner, size
    return jobs


def jobs_around(climber: StackClimber, effort: Effort, starts: Records) -> Records:
    """Jobs that improve on shapes, with room for them to grow."""
    boxes = measure(starts["shape"])
    low, high = boxes["low"], boxes["high"]
    margin = 2 + 0.2 * (high - low).max(axis=1, keepdims=True)
    return jobs_in(climber.target, starts, low - margin, high + margin, effort.swarm.window_cells)


def jobs_for_new_shapes(
    climber: StackClimber, effort: Effort, count: int, side: float, inserted: float
) -> Records:
    """More often where the error is high, for shapes about `side` across. See `grow`."""
    target, rng = climber.target, climber.rng
    tile_side = np.sqrt(target.width * target.height / (len(climber) + 64))
    level = int(np.clip(np.log2(tile_side / 8) + 0.5, 0, len(target.sizes) - 1))
    errors = climber.backend.errors(level)
    cumulative = np.cumsum(errors.astype(np.float64) ** _ERROR_POWER)
    # Evenly spaced draws spread the windows out, so fewer of their shapes collide.
    draws = (np.arange(count) + rng.random()) * (cumulative[-1] / count)
    rows, columns = np.divmod(np.searchsorted(cumulative, draws), errors.shape[1])
    centres = (np.stack([columns, rows], axis=1) + rng.uniforms(count, 2)) * (8 << level)
    shape_rules = climber.constraints.shape_rules
    least = max(3, 0.65 * (shape_rules.min_size or 0), 2 * (shape_rules.stroke_width or 0))
    side *= climber.constraints.max_alpha**-0.12  # a faint shape has to be large to count
    reach = np.maximum(effort.swarm.reach * side * _VARY ** (2 * rng.uniforms(count, 1) - 1), least)

    starts = climber.blank_edits(count)
    anywhere = rng.keys(count) % (len(climber) + 1)
    starts["depth"] = np.where(rng.uniforms(count) < inserted, anywhere, len(climber))
    return jobs_in(target, starts, centres - reach, centres + reach, effort.swarm.window_cells)
