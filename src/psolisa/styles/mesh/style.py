"""Low-poly, as a style."""

import math
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from psolisa.backends.records import Floats
from psolisa.boxes import Box
from psolisa.scene import Scene
from psolisa.search import focus
from psolisa.search.protocols import Follower, Stage, Style
from psolisa.styles.mesh.climber import MeshClimber
from psolisa.styles.mesh.stages import mesh_schedule
from psolisa.styles.mesh.start import fitted_pixels


class MeshStyle(Style):
    shapes_per_step = 2

    def start(self, resources: ExitStack) -> tuple[MeshClimber, Stage]:
        problem, pixels = self.problem, fitted_pixels(self.problem)
        target, measurer = self.target(pixels, self.weights(problem.faces or [])), None
        if pixels is not problem.picture.pixels:
            measurer = self.open_cpu(self.first_target(), resources)
        if problem.settings.backend == "cuda":
            self.notes.append("Low-poly runs on the CPU alone.")
        backend = self.open_cpu(target, resources)
        climber = MeshClimber(problem, target, backend, problem.resumed, measurer=measurer)
        if problem.resumed is not None:  # colours from a coarser level would be worse than its own
            climber.resolve(math.inf)
            climber.draft = climber.measure()
            climber.resolve(climber.effort.cells)
        return climber, mesh_schedule(climber, problem.settings, problem.picture.began)

    def follower(self, scene: Scene, finds_faces: bool) -> Follower:
        from psolisa.styles.mesh.follower import MeshFollower

        return MeshFollower(self, scene, finds_faces)

    @staticmethod
    def build_up(scene: Scene) -> Sequence[Scene]:
        from psolisa.styles.mesh.coarsen import coarser_scenes

        return coarser_scenes(scene)

    def weights(self, faces: list[Box]) -> Floats | None:
        """An eye takes many more facets than it would overlapping shapes, so focus counts more."""
        if (weights := super().weights(faces)) is None or self.problem.mask is not None:
            return weights
        return focus.with_mean_of_one(weights * np.sqrt(np.sqrt(weights)))
