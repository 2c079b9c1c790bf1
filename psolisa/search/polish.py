"""Polish: move all triangles at once, with Adam on the analytic gradient."""

import math
import struct

import numpy as np

from psolisa.colours import premultiplied, to_hex
from psolisa.native import kernels
from psolisa.search.climber import Climber, Stage

_MEAN_DECAY, _SQUARE_DECAY = 0.75, 0.98
_WARM_UP_STEPS = 4
_CORNER_LIMIT = 4  # how much further than its edges a corner may move
_BITES = 6
_EDGE_RATE = 0.06  # of the spacing between triangles
_COLOUR_RATE, _OPACITY_RATE = 0.018, 0.04
_PHOTO_MISS = 0.03  # the root-mean-square error of an easy photo with 500 triangles
_CELLS = 28  # across a typical triangle, on the level that is polished


def polish(
    climber: Climber, steps: int, *, pace: float = 1, keep: int | None = None, sharp: bool = False
) -> Stage:
    """Descend, and on the way drop all but the `keep` most useful triangles.

    They go in small bites, early, so that their neighbours can take over. A `sharp` polish looks
    at a finer level and more rows. One that drops nothing is undone unless it helps.
    """
    if not len(climber):
        return
    keep = min(len(climber), keep or len(climber))
    descent = _Descent(climber, sharp)
    bites = [int(steps * share) for share in np.linspace(0.15, 0.5, _BITES)]
    for step in range(steps):
        while bites and bites[0] <= step:
            descent.drop(math.ceil((len(descent.triangles) - keep) / len(bites)))
            del bites[0]
        descent.step(step, pace * _rate(step, steps))
        yield step / steps

    triangles = climber.look.rounded(descent.triangles)
    spoilt = ~climber.look.allows(triangles)  # rounding can close an angle a little
    triangles[spoilt] = descent.originals[spoilt]
    background = climber.draft.background
    if climber.free_background:
        background = to_hex(descent.background[:3].tolist())
    draft = climber.measure(triangles, background)
    stands = keep < len(climber) or draft.error < climber.draft.error
    climber.adopt(draft if stands else climber.draft)
    yield 1


def _rate(step: int, steps: int) -> float:
    """A short warm-up, a slow decline, and a quick one over the last quarter."""
    left = 1 - (step + 0.5) / steps
    return min(1, (step + 1) / _WARM_UP_STEPS) * math.pow(left, 0.7) * min(1, 4 * left)


class _Descent:
    """Unrounded triangles on their way downhill. Scales follow the triangles' size and number."""

    def __init__(self, climber: Climber, sharp: bool) -> None:
        self._climber, target, look = climber, climber.target, climber.look
        self.originals = climber.draft.triangles
        self.triangles = self.originals.copy()
        self.background = premultiplied(climber.draft.background)
        self._moments = np.zeros((len(climber) + 1, 20), np.float32)

        corners = self.triangles[:, :6].reshape(-1, 3, 2)
        one, other = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
        sizes = np.sqrt(np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2 + 0.25)
        spacing = math.sqrt(target.width * target.height / len(climber))
        # Flat artwork comes far closer than a photo can, and steps made for photos would undo that.
        miss = math.sqrt(climber.draft.error / (3 * target.width * target.height))
        care = min(1, miss * math.pow(len(climber) / 500, 0.25) / _PHOTO_MISS)
        self._reaches = care * _EDGE_RATE * spacing * np.sqrt(np.sqrt(sizes / np.float32(spacing)))
        self._colour_rate = 0 if look.palette else care * _COLOUR_RATE * look.cap**-0.3
        self._opacity_rate = care * _OPACITY_RATE * look.cap

        # Each gradient looks at a few rows of each triangle, and the next at different ones.
        # Few triangles are quick to polish, so they get no coarser a look than 350 would.
        median = float(np.sort(sizes)[len(sizes) // 2])
        typical = math.sqrt(median * spacing * min(1, math.sqrt(len(climber) / 350)))
        cells, rows = ((2 if sharp else 1) * count for count in (_CELLS, climber.effort.rows))
        self._level = int(np.clip(math.log2(typical / cells) + 0.5, 0, len(target.sizes) - 1))
        stride = round(typical / 2**self._level / rows)
        self._stride = int(np.clip(stride, 1, max(1, target.sizes[self._level][1] // 8)))
        # Jumping by the golden section spreads successive rows evenly.
        jumps = (jump for jump in range(1, self._stride + 1) if math.gcd(jump, self._stride) == 1)
        self._jump = min(jumps, key=lambda jump: abs(jump / self._stride - 0.382))

    def step(self, number: int, rate: float) -> None:
        host = self._climber.host
        host.show(self.triangles, self.background)
        slopes = host.slopes(number * self._jump % self._stride, self._stride, self._level)
        if not self._climber.free_background:
            slopes[-1] = 0
        correction = math.sqrt(1 - _SQUARE_DECAY ** (number + 1)) / (
            1 - _MEAN_DECAY ** (number + 1)
        )
        rates = rate * correction, self._colour_rate, self._opacity_rate
        stride = struct.pack("5f", _MEAN_DECAY, _SQUARE_DECAY, *rates)
        arrays = self.triangles, self.background, slopes, self._moments, self._reaches
        kernels().descend(*arrays, stride, _CORNER_LIMIT * rate)
        self._climber.look.confine(self.triangles)

    def drop(self, count: int) -> None:
        if count:
            kept = self._climber.survivors(self.triangles, self.background, count, self._level)
            self.triangles, self.originals = self.triangles[kept], self.originals[kept]
            self._reaches, self._moments = self._reaches[kept], self._moments[np.append(kept, -1)]
