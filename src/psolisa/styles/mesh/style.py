"""Low-poly, as a style."""

import math
from collections.abc import Sequence
from contextlib import ExitStack

from psolisa.scene import Scene
from psolisa.search.protocols import Follower, Stage
from psolisa.search.tiling import TiledStyle
from psolisa.styles.mesh.climber import MeshClimber
from psolisa.styles.mesh.stages import mesh_schedule


class MeshStyle(TiledStyle):
    shapes_per_step = 2

    def start(self, resources: ExitStack) -> tuple[MeshClimber, Stage]:
        problem, (target, backend, measurer) = self.problem, self.open(resources)
        climber = MeshClimber(problem, target, backend, problem.resumed, measurer=measurer)
        if problem.resumed is not None:  # colours from a coarser level would be worse than its own
            climber.resolve(math.inf)
            climber.draft = climber.measure()
            climber.resolve(climber.effort.cells)
        return climber, mesh_schedule(climber, problem.settings, problem.picture.began)

    def follower(self, scene: Scene, finds_faces: bool) -> Follower:
        from psolisa.styles.mesh.video_follower import MeshFollower

        return MeshFollower(self, scene, finds_faces)

    @staticmethod
    def build_up(scene: Scene) -> Sequence[Scene]:
        from psolisa.styles.mesh.coarsen import coarser_scenes

        return coarser_scenes(scene)
