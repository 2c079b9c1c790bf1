"""Polish: move all triangles at once, with Adam on the analytic gradient."""

import math
import struct

import numpy as np

from psolisa.colours import premultiplied, to_hex
from psolisa.native import kernels
from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import X

_MEAN_DECAY, _SQUARE_DECAY = 0.75, 0.98
_WARM_UP_STEPS = 4
_CORNER_LIMIT = 4  # how much further than its edges a corner may move
_BITES = 6


def polish(climber: Climber, steps: int, *, keep: int | None = None, final: bool = False) -> Stage:
    """Descend, and on the way drop all but the `keep` most useful triangles.

    They go in small bites, early, so that their neighbours can take over. A `final` polish takes
    smaller steps on a sharper picture. One that drops nothing is undone unless it helps.
    """
    if not len(climber):
        return
    keep = min(len(climber), keep or len(climber))
    descent = _Descent(climber, final)
    bites = [int(steps * share) for share in np.linspace(0.15, 0.5, _BITES)]
    for step in range(steps):
        while bites and bites[0] <= step:
            descent.drop(math.ceil((len(descent.triangles) - keep) / len(bites)))
            del bites[0]
        descent.step(step, min(1, (step + 1) / _WARM_UP_STEPS) * (1 - (step + 0.5) / steps) ** X.get("dec", 0.7))
        yield step / steps

    triangles = climber.look.rounded(descent.triangles)
    spoilt = ~climber.look.allows(triangles)  # rounding can close an angle a little
    triangles[spoilt] = descent.originals[spoilt]
    background = climber.draft.background
    if climber.free_background:
        background = to_hex(descent.background[:3].tolist())
    draft = climber.measure(triangles, background)
    climber.adopt(draft if keep < len(climber) or draft.error < climber.draft.error else climber.draft)
    yield 1


class _Descent:
    """Unrounded triangles on their way downhill. Scales follow the triangles' size and number."""

    def __init__(self, climber: Climber, final: bool) -> None:
        self._climber, target, look = climber, climber.target, climber.look
        self.originals = climber.draft.triangles
        self.triangles = self.originals.copy()
        self.background = premultiplied(climber.draft.background)
        self._moments = np.zeros((len(climber) + 1, 20), np.float32)

        corners = self.triangles[:, :6].reshape(-1, 3, 2)
        one, other = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
        sizes = np.sqrt(np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2 + 0.25)
        spacing = math.sqrt(target.width * target.height / len(climber))
        self._pace = X.get("fpace", 0.4) if final else 1
        self._reaches = X.get("lp", 0.05) * spacing * np.sqrt(np.sqrt(sizes / np.float32(spacing)))
        self._colour_rate = 0 if look.palette else X.get("lc", 0.018) * look.cap ** -X.get("lcc", 0.3)
        self._opacity_rate = X.get("lo", 0.04) * look.cap

        # Each gradient looks at a few rows of each triangle, and the next at different ones.
        typical = math.sqrt(float(np.median(sizes)) * spacing)
        cells = X.get("fine", 28) * (2 if final else 1)
        self._level = int(np.clip(math.log2(typical / cells) + 0.5, 0, len(target.sizes) - 1))
        stride = round(typical / 2**self._level / climber.effort.rows)
        self._stride = int(np.clip(stride, 1, max(1, target.sizes[self._level][1] // 8)))
        jumps = (jump for jump in range(1, self._stride + 1) if math.gcd(jump, self._stride) == 1)
        self._jump = min(jumps, key=lambda jump: abs(jump / self._stride - 0.382))
        if X.get("v"): print(len(climber), typical, self._level, self._stride)

    def step(self, number: int, rate: float) -> None:
        host, rate = self._climber.host, rate * self._pace
        host.show(self.triangles, self.background)
        slopes = host.slopes(number * self._jump % self._stride, self._stride, self._level)
        if not self._climber.free_background:
            slopes[-1] = 0
        correction = math.sqrt(1 - _SQUARE_DECAY ** (number + 1)) / (1 - _MEAN_DECAY ** (number + 1))
        rates = rate * correction, self._colour_rate, self._opacity_rate
        stride = struct.pack("5f", _MEAN_DECAY, _SQUARE_DECAY, *rates)
        arrays = self.triangles, self.background, slopes, self._moments, self._reaches
        kernels().descend(*arrays, stride, _CORNER_LIMIT * rate)
        self._climber.look.confine(self.triangles)

    def drop(self, count: int) -> None:
        if count:
            self._climber.host.show(self.triangles, self.background)
            worth = self._climber.host.worth(self._level + X.get("wl", 0))
            kept = np.sort(np.argsort(worth, kind="stable")[count:])
            self.triangles, self.originals = self.triangles[kept], self.originals[kept]
            self._reaches, self._moments = self._reaches[kept], self._moments[np.append(kept, -1)]
