"""Following a shot with overlapping shapes."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.native import kernels
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import rows_of, with_rows
from psolisa.search.climber import Climber, Stage
from psolisa.search.colours import starting_background
from psolisa.search.efforts import EFFORTS
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.problem import Problem
from psolisa.tracking.flow import OpticalFlow
from psolisa.tracking.follower import ShotFollower


class FrameEffort(NamedTuple):
    """The work of one round on a frame. Most frames take one."""

    size: int  # long side of the working image
    settle: int  # polish steps before any shape is replaced
    turnover: float  # share of the shapes that are replaced
    swarms: float  # for each of those
    polish: int  # steps afterwards
    rows: float  # an Effort's polish_rows
    rounds: int  # at most, while each still gains a lot


FRAME_EFFORTS = {
    "fast": FrameEffort(384, settle=6, turnover=0.04, swarms=2, polish=14, rows=5.5, rounds=2),
    "balanced": FrameEffort(
        640, settle=8, turnover=0.06, swarms=2.5, polish=24, rows=6.5, rounds=3
    ),
    "best": FrameEffort(1024, settle=30, turnover=0.1, swarms=6, polish=150, rows=9, rounds=4),
}

_RATE, _MOMENTUM = 0.13, 0.75  # a higher rate needs fewer steps, but flickers
_SECOND_MOBILITY = 0.7  # outlines have less far to go in the second polish


class StackFollower(ShotFollower):
    def __init__(self, first: Problem, scene: Scene, finds_faces: bool) -> None:
        self._constraints, self._free_background = first.constraints, first.free_background
        self._frame_effort = work = FRAME_EFFORTS[first.settings.effort]
        self._effort = EFFORTS[first.settings.effort]._replace(
            swarms=work.swarms, polish_rows=work.rows, outline_rate=_RATE, momentum=_MOMENTUM
        )
        self._shapes = first.constraints.rounding.from_saved(rows_of(scene))
        self.background = scene.background
        super().__init__(first, finds_faces, work.rounds)

    @property
    def scene(self) -> Scene:
        bare = replace(self._blank, background=self.background)
        return with_rows(bare, self._constraints.rounding.as_saved(self._shapes))

    def _draw(self, image: NDArray[np.uint8]) -> None:
        kernels().draw(self._shapes, premultiplied(self.background), 0, image)

    def _rounds(
        self, pixels: Floats, target: Target, backend: CpuBackend, flow: OpticalFlow, seed: int
    ) -> Iterator[float]:
        constraints, settings = self._constraints, replace(self._first.settings, seed=seed)
        # A plain backdrop keeps its exact colour only until the footage leaves it.
        if not self._free_background and not constraints.palette and self.background is not None:
            background, _ = starting_background(pixels, settings.background, ())
            self._free_background = background != self._first.blank.background
        climber = Climber(
            target, backend, constraints, settings, (self._moved(flow), self.background),
            free_background=self._free_background, plain_error=False,
        )  # fmt: skip
        while True:
            gain = self._round(climber)
            self._shapes, self.background = climber.draft.shapes, climber.draft.background
            yield gain

    def _moved(self, flow: OpticalFlow) -> Floats:
        """The shapes, moved with the picture where it moves and the constraints allow."""
        moved = self._constraints.confined(flow.moved(self._shapes, self._motion.motion))
        moves = (self._motion.mobility(self._shapes) > 0) & self._constraints.allows(moved)
        return np.where(moves[:, None], moved, self._shapes)

    def _round(self, climber: Climber) -> float:
        """Return what was gained after settling, which tells how far behind the drawing was."""
        work, effort, mobility = self._frame_effort, self._effort, self._motion.mobility
        total = len(climber) if self._close_enough() else self._first.settings.count
        _run(polish(climber, effort, work.settle, mobility=mobility(climber.draft.shapes)))
        settled = climber.draft.error
        _run(grow(climber, effort, total + math.ceil(work.turnover * total)))
        faint = self._constraints.very_faint  # then outlines adapt to rounded fills
        second = _SECOND_MOBILITY * mobility(climber.draft.shapes)
        _run(polish(climber, effort, work.polish, keep=total, mobility=second, final=faint))
        return settled - climber.draft.error


def _run(stage: Stage) -> None:
    deque(stage, maxlen=0)
