"""The hill climber's moves on a mosaic."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.scene import Scene
from psolisa.scene.shapes import Numbers
from psolisa.search.problem import Problem
from psolisa.search.protocols import Climber
from psolisa.search.rng import Rng
from psolisa.search.swarm_rules import swarm_rules
from psolisa.search.tiling import Judge, TileDraft, TileRules, filled
from psolisa.styles.cells import start
from psolisa.styles.cells.mosaic import Mosaic, Places

if TYPE_CHECKING:
    from psolisa.search.motion_mask import MotionMask


class CellEffort(NamedTuple):
    pixels: float  # of the pyramid that a typical cell covers, at least
    rounds: int
    surplus: float  # cells that the first round adds and then removes, as a share of the total
    steps: int  # of descent, in a round
    rate: float  # of those, as a share of a cell's side


EFFORTS = {
    "fast": CellEffort(30, 5, 0.4, 10, 0.07),
    "balanced": CellEffort(50, 16, 0.4, 14, 0.07),
    "best": CellEffort(150, 120, 0.4, 20, 0.07),
}
_SWARM = 5, 2  # particles and steps
_NEW_REACH = 0.6  # of a cell's side
_HIDDEN_GAIN = 0.2  # share of a cell's error that descent may gain, once it has a new neighbour
_OUTLINED_PULL = 0.03  # keeps cells stout, since an outline would swallow slivers
_PRUNING = 0.08  # share of the cells that go in one pass
_LEAST_MOBILITY = 0.1  # with less, a cell counts as still
_MENDING_SWEEPS = 12


@dataclass(frozen=True)
class CellDraft(TileDraft):
    noun = "cell"

    sites: Numbers  # in the scene's units: those of its cells, and then those of its holes

    def on(self, blank: Scene) -> Scene:
        return replace(super().on(blank), style_data={"sites": self.sites.ravel().tolist()})


class CellClimber(Climber):
    """Works on `mosaic`, which may have too many cells for a while. `draft` is the one to show."""

    draft: CellDraft

    def __init__(
        self,
        problem: Problem,
        target: Target,
        backend: CpuBackend,
        resumed: Scene | None,
        *,
        seed: int | None = None,
        motion: "MotionMask | None" = None,
        measurer: CpuBackend | None = None,
    ) -> None:
        settings, blank = problem.settings, resumed or problem.blank
        self._frame = blank.width, blank.height
        self.units = start.units_for(blank, settings.count)
        frame = blank.width * self.units, blank.height * self.units
        self.pixel = np.divide(frame, (target.width, target.height))  # in the mosaic's units
        self._judge = Judge(measurer or backend, target.weighted, problem.blank.background)
        self.effort, self.motion = EFFORTS[settings.effort], motion
        self._swarm = swarm_rules(settings, *_SWARM)
        self.rng = Rng(settings.seed if seed is None else seed)
        self.budget, self.steps = settings.iterations or math.inf, 0
        self._pull = _OUTLINED_PULL if problem.blank.outline else 0
        self._limited = bool(settings.min_size or settings.max_size or settings.min_angle)
        rules = TileRules.of(problem, frame, usual_angle=0)
        if resumed:
            sites = start.saved_sites(resumed, self.units)
        else:
            sites = start.first_sites(rules, settings)
        self.mosaic = Mosaic(target, backend, rules, sites)
        self.mosaic.resolve(self.effort.pixels)

    def __len__(self) -> int:
        """The cells that are painted, which a cut-out's holes are not."""
        return int(self.mosaic.fits["solid"].sum())

    @property
    def evaluations(self) -> int:
        return self.mosaic.evaluations

    def count_steps(self, steps: int) -> None:
        self.steps += int(min(steps, self.budget - self.steps))

    def measure(self) -> CellDraft:
        """The largest cells go first, so that the first few give the whole picture's outline."""
        cells, gradients = self.mosaic.snapped(self.units)
        fits = self.mosaic.fits
        order = np.lexsort((-self.mosaic.sides(), 1 - fits["solid"]))
        shades = None if gradients is None else gradients[order]
        layer = filled(cells[order], fits[order], shades, self.units)
        errors = self._judge.errors(layer, self._frame)
        violations, sites = int(np.count_nonzero(fits["violation"])), self.mosaic.sites[order]
        return CellDraft(layer, self._frame, *errors, violations, sites / self.units)

    def polish(self, steps: int, rates: tuple[float, float], pull: float = 0) -> None:
        """Descent knows nothing of the limits, so under strict ones swarms do the work."""
        if self._limited and not pull:
            for sweep in range(1 + steps // 8):
                self.relax(self._all(), 4 * rates[sweep % 2])
        else:
            self.mosaic.descend(steps, rates, pull or self._pull, self.mobilities())

    def relax(self, chosen: Places, reach: float, least_gain: float = 0) -> None:
        """Give each of these sites a swarm. Those that do not touch move at once."""
        mosaic, mobilities = self.mosaic, self.mobilities()
        left = chosen[self.rng.permutation(len(chosen))]
        left = left[mobilities[left] > _LEAST_MOBILITY]
        while len(left):
            now, sites = mosaic.separate(left), mosaic.sites.copy()
            hosts, left = left[now], left[~now]
            places, changes = self._best_places(hosts, reach * mobilities[hosts], moves=True)
            gains = changes < -least_gain * mosaic.fits["error"][hosts] - 1e-5
            sites[hosts[gains]] = places[gains]
            mosaic.load(sites)

    def mend(self) -> None:
        """Move the sites of cells that break a limit, and those beside them."""
        for _ in range(_MENDING_SWEEPS):
            if not len(broken := np.flatnonzero(self.mosaic.fits["violation"])):
                return
            self.relax(self.mosaic.around(broken), 0.3)

    def add(self, most: int) -> bool:
        """Up to so many cells, where the error is high. False if there is no place for one."""
        mosaic, fits = self.mosaic, self.mosaic.fits
        luck = 0.5 + self.rng.uniforms(len(fits))
        promise = (fits["error"] + 1e9 * fits["violation"]) * luck * self._movable()
        if promise.max() < 1e-4:  # a flat picture is divided evenly
            promise = fits["solid"] * self._movable() * mosaic.sides()
        order = np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]
        hosts = order[mosaic.separate(order)][: 2 * most]
        places, changes = self._best_places(hosts, np.full(len(hosts), _NEW_REACH), moves=False)
        best = np.argsort(changes - _HIDDEN_GAIN * fits["error"][hosts], kind="stable")[:most]
        best = best[changes[best] < 1e6]  # more would break a limit
        mosaic.load(np.concatenate([mosaic.sites, places[best]]))
        mosaic.resolve(self.effort.pixels)
        return len(best) > 0

    def prune(self, count: int) -> bool:
        """One pass towards having only `count` cells. False if there is no more to do."""
        mosaic = self.mosaic
        most = min(len(self) - count, max(1, int(_PRUNING * len(self))))
        if most <= 0:
            return False
        worths = mosaic.worths()
        order = np.argsort(worths + ~self._movable() * np.median(worths), kind="stable")
        order = order[mosaic.separate(order)]
        gone = order[: np.searchsorted(np.cumsum(mosaic.fits["solid"][order]), most) + 1]
        mosaic.load(np.delete(mosaic.sites, gone, axis=0))
        return True

    def fit_count(self, count: int) -> None:
        """On a cut-out's outline, any move can turn a cell into a hole, or a hole into a cell."""
        for _ in range(8):
            if len(self) >= count or not self.add(count - len(self)):
                break
        while self.prune(count):
            pass

    def keep_best(self, count: int) -> None:
        while self.prune(count):
            self.mosaic.resolve(self.effort.pixels)
        self.draft = self.measure()

    def mobilities(self) -> Floats:
        if self.motion is None:
            return np.ones(len(self.mosaic.sites), np.float32)
        return self.motion.at(self.mosaic.sites / self.pixel)

    def _movable(self) -> np.ndarray:
        return self.mobilities() > _LEAST_MOBILITY

    def _all(self) -> Places:
        return np.arange(len(self.mosaic.sites))

    def _best_places(
        self, hosts: Places, reach: np.ndarray, *, moves: bool
    ) -> tuple[Numbers, Numbers]:
        key = self.rng.getrandbits(32)
        return self.mosaic.best_places(
            hosts, reach.astype(np.float32), self._swarm, key, moves=moves
        )
