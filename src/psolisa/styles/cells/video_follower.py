"""Following a shot with cells. Their sites move with the picture, and rest with it."""

import math
from collections.abc import Iterator

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.scene import Scene
from psolisa.search.optical_flow import OpticalFlow
from psolisa.search.protocols import Style
from psolisa.search.video_follower import ShotFollower
from psolisa.styles.cells.climber import CellClimber
from psolisa.styles.cells.stages import grow

# The share of the cells that a round adds and then removes, and the most rounds.
_EFFORTS = {"fast": (0.04, 2), "balanced": (0.08, 3), "best": (0.2, 5)}
_CATCH_UP = 20  # cells that a round adds, when something has appeared
_LEAST_GAIN = 0.02  # share of a cell's error. For less, its site stays where it is
_REACH = 0.15


class CellFollower(ShotFollower):
    def __init__(self, style: Style, scene: Scene, finds_faces: bool) -> None:
        self._replaced, rounds = _EFFORTS[style.problem.settings.effort]
        super().__init__(style, scene, finds_faces, rounds)

    def _rounds(
        self, pixels: Floats, target: Target, backend: CpuBackend, flow: OpticalFlow, seed: int
    ) -> Iterator[float]:
        first, motion = self._first, self._motion
        climber = CellClimber(first, target, backend, self._scene, seed=seed, motion=motion)
        mosaic = climber.mosaic
        moves = flow.at(mosaic.sites / climber.pixel) * climber.mobilities()[:, None]
        mosaic.load((mosaic.sites + moves * climber.pixel).clip(0, mosaic.rules.frame))
        while True:
            if catching_up := self._behind > 1:  # the new thing may lie wholly inside still cells
                climber.motion = None
            climber.relax(np.arange(len(mosaic.sites)), _REACH, _LEAST_GAIN)
            settled = float(mosaic.fits["error"].sum(dtype=float))
            total = max(1, len(climber)) if self._close_enough() else first.settings.count
            list(
                grow(
                    climber, total + max(math.ceil(self._replaced * total), _CATCH_UP * catching_up)
                )
            )
            climber.fit_count(total)
            climber.motion = motion
            climber.relax(np.arange(len(mosaic.sites)), _REACH / 2, _LEAST_GAIN)
            climber.mend()
            climber.fit_count(min(len(climber), total))
            self._scene = climber.measure().on(self._blank)
            yield settled - float(mosaic.fits["error"].sum(dtype=float))
