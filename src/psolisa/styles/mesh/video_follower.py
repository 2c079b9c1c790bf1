"""Following a shot with a low-poly mesh. Its vertices move with the picture, and rest with it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.scene import Scene
from psolisa.search.optical_flow import OpticalFlow
from psolisa.search.protocols import Style
from psolisa.search.video_follower import ShotFollower
from psolisa.styles.mesh.climber import MeshClimber
from psolisa.styles.mesh.mesh import Mesh
from psolisa.styles.mesh.stages import NARROW, WIDE, fit_count, grow


class FrameEffort(NamedTuple):
    replaced: float  # share of the facets that a round adds and then removes
    sweeps: int  # of the vertices, before and again after
    rounds: int  # at most, while each still gains a lot


_EFFORTS = {
    "fast": FrameEffort(0.08, sweeps=1, rounds=2),
    "balanced": FrameEffort(0.2, sweeps=2, rounds=3),
    "best": FrameEffort(0.4, sweeps=6, rounds=4),
}
_CATCH_UP = 60  # facets that a round adds, since the first splits gain nothing on a small thing
_LEAST_GAIN = 0.005  # share of its facets' error. For less, a vertex or an edge stays as it is.
# What is kept of a move that breaks a limit, at each try; then none.
_RETREATS = (0.7, 0.7, 0.5, 0.5, 0.5)


class MeshFollower(ShotFollower):
    def __init__(self, style: Style, scene: Scene, finds_faces: bool) -> None:
        self._effort = _EFFORTS[style.problem.settings.effort]
        super().__init__(style, scene, finds_faces, self._effort.rounds)

    def _rounds(
        self, pixels: Floats, target: Target, backend: CpuBackend, flow: OpticalFlow, seed: int
    ) -> Iterator[float]:
        first, effort = self._first, self._effort
        climber = MeshClimber(first, target, backend, self._scene, seed=seed, motion=self._motion)
        climber.adopt(self._moved(climber, flow))
        while True:
            climber.catching_up = self._behind > 1  # an ordinary round has failed too
            self._relax(climber)
            settled = float(climber.fits["error"].sum(dtype=float))
            total = max(2, len(climber)) if self._close_enough() else first.settings.count
            surplus = max(4, math.ceil(effort.replaced * total), _CATCH_UP * climber.catching_up)
            for _ in grow(climber, total + surplus, 1):
                climber.relax(WIDE, least_gain=_LEAST_GAIN)
            while climber.prune(total):
                pass
            self._relax(climber)
            fit_count(climber, total, total)
            self._scene = climber.measure().on(self._blank)
            yield settled - float(climber.fits["error"].sum(dtype=float))

    def _relax(self, climber: MeshClimber) -> None:
        for sweep in range(self._effort.sweeps):
            climber.relax(NARROW if sweep % 2 else WIDE, least_gain=_LEAST_GAIN)

    def _moved(self, climber: MeshClimber, flow: OpticalFlow) -> Mesh:
        """The mesh, moved with the picture as far as its limits allow."""
        mesh, frame = climber.mesh, np.array(climber.frame)
        points = mesh.vertices / climber.pixel
        moves = flow.at(points) * self._motion.at(points)[:, None] * climber.pixel
        moves[mesh.on_border(climber.frame)] = 0
        moves = moves.clip(
            -0.9 * (mesh.vertices - 1).clip(0), 0.9 * (frame - 1 - mesh.vertices).clip(0)
        )
        retreats = iter(_RETREATS)
        while True:
            vertices = mesh.vertices + np.rint(moves).astype(np.int32)
            fits = climber.fitness.fits(vertices, mesh.facets)
            worse = fits["violation"] > climber.fits["violation"]
            if not worse.any():
                return mesh.with_vertices(vertices)
            moves[np.unique(mesh.facets[worse])] *= next(retreats, 0)
