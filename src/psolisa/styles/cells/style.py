"""Cells, as a style."""

import math
from collections.abc import Sequence
from contextlib import ExitStack, closing

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.scene import Scene
from psolisa.search.protocols import Follower, Stage
from psolisa.search.tiling import TiledStyle, fitted, own_problem
from psolisa.styles.cells.climber import CellClimber
from psolisa.styles.cells.stages import cell_schedule


class CellStyle(TiledStyle):
    def start(self, resources: ExitStack) -> tuple[CellClimber, Stage]:
        problem, (target, backend, measurer) = self.problem, self.open(resources)
        climber = CellClimber(problem, target, backend, problem.resumed, measurer=measurer)
        if problem.resumed is not None:  # colours from a coarser level would be worse than its own
            climber.mosaic.resolve(math.inf)
        climber.draft = climber.measure()
        climber.mosaic.resolve(climber.effort.pixels)
        return climber, cell_schedule(climber, problem.settings, problem.picture.began)

    def follower(self, scene: Scene, finds_faces: bool) -> Follower:
        from psolisa.styles.cells.video_follower import CellFollower

        return CellFollower(self, scene, finds_faces)

    @staticmethod
    def build_up(scene: Scene) -> Sequence[Scene]:
        """From one cell to the scene itself. Each is fitted to the scene's own picture."""
        if len(scene) <= 2:
            return []
        problem = own_problem(scene)
        target, scenes = Target(fitted(problem)), [scene]
        with closing(CpuBackend(target, core_count())) as backend:
            climber = CellClimber(problem, target, backend, scene)
            while climber.prune(1):
                climber.mosaic.resolve(climber.effort.pixels)
                scenes.append(climber.measure().on(scene))
        return scenes[::-1]
