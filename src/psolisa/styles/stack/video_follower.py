"""Following a shot with overlapping shapes."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats, measure
from psolisa.backends.target import Target
from psolisa.native import kernels
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.kernel_rows import by_role, from_rows, kinds_of, to_rows
from psolisa.scene.model import all_shapes, painted
from psolisa.search.background import starting_background
from psolisa.search.optical_flow import OpticalFlow
from psolisa.search.protocols import Stage, Style
from psolisa.search.video_follower import ShotFollower
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.constraints import ShapeConstraints
from psolisa.styles.stack.efforts import EFFORTS
from psolisa.styles.stack.grow import grow
from psolisa.styles.stack.polish import polish


class FrameEffort(NamedTuple):
    """The work of one round on a frame. Most frames take one."""

    settle: int  # polish steps before any shape is replaced
    replaced: float  # share of the shapes
    swarms: float  # for each of those
    polish: int  # steps afterwards
    rows: float  # as in an effort's polish
    rounds: int  # at most, while each still gains a lot


_EFFORTS = {
    "fast": FrameEffort(settle=6, replaced=0.04, swarms=2, polish=14, rows=5.5, rounds=2),
    "balanced": FrameEffort(settle=8, replaced=0.06, swarms=2.5, polish=24, rows=6.5, rounds=3),
    "best": FrameEffort(settle=30, replaced=0.1, swarms=6, polish=150, rows=9, rounds=4),
}

_INWARDS = 0.3  # a corner moves as the picture does this far towards its shape's middle
_RATE, _MOMENTUM = 0.13, 0.75  # a higher rate needs fewer steps, but flickers
_SECOND_MOBILITY = 0.7  # outlines have less far to go in the second polish


class StackFollower(ShotFollower):
    def __init__(
        self, style: Style, constraints: ShapeConstraints, scene: Scene, finds_faces: bool
    ) -> None:
        self._constraints, self._free_background = constraints, style.problem.free_background
        name = style.problem.settings.effort
        self._frame_effort = work = _EFFORTS[name]
        effort = EFFORTS[name].changing("grow", swarms=work.swarms)
        self._effort = effort.changing(
            "polish", rows=work.rows, outline_rate=_RATE, momentum=_MOMENTUM
        )
        self._shapes = constraints.rounding.from_saved(to_rows(all_shapes(scene)))
        super().__init__(style, scene, finds_faces, work.rounds)

    @property
    def scene(self) -> Scene:
        shapes = from_rows(self._constraints.rounding.as_saved(self._shapes))
        return painted(replace(self._blank, background=self.background), shapes)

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
        climber = StackClimber(
            target, backend, constraints, settings, (self._moved(flow), self.background),
            free_background=self._free_background, plain_error=False,
        )  # fmt: skip
        while True:
            gain = self._round(climber)
            self._shapes, self.background = climber.draft.shapes, climber.draft.background
            yield gain

    def _moved(self, flow: OpticalFlow) -> Floats:
        """The shapes, moved with the picture where it moves and the constraints allow."""
        moved = self._constraints.confined(moved_along(self._shapes, flow, self._motion.motion))
        moves = (self._mobility(self._shapes) > 0) & self._constraints.allows(moved)
        return np.where(moves[:, None], moved, self._shapes)

    def _mobility(self, shapes: Floats) -> Floats:
        boxes = measure(shapes)
        return self._motion.in_boxes(boxes["low"], boxes["high"])

    def _round(self, climber: StackClimber) -> float:
        """Return what was gained after settling, which tells how far behind the drawing was."""
        work, effort, mobility = self._frame_effort, self._effort, self._mobility
        total = len(climber) if self._close_enough() else self._first.settings.count
        _run(polish(climber, effort, work.settle, mobility=mobility(climber.draft.shapes)))
        settled = climber.draft.error
        _run(grow(climber, effort, total + math.ceil(work.replaced * total)))
        faint = self._constraints.very_faint  # then outlines adapt to rounded fills
        second = _SECOND_MOBILITY * mobility(climber.draft.shapes)
        _run(polish(climber, effort, work.polish, keep=total, mobility=second, final=faint))
        return settled - climber.draft.error


def moved_along(shapes: Floats, flow: OpticalFlow, motion: Floats) -> Floats:
    """`motion`, a plane from 0 to 1, says where the flow applies."""
    is_point = (by_role({"x": 0})[kinds_of(shapes), ::2] == 0)[..., None]
    points = shapes[:, :8].reshape(-1, 4, 2)
    middles = (points * is_point).sum(1, keepdims=True) / is_point.sum(1, keepdims=True)
    own, near = (flow.at(at, motion) for at in (middles, points + _INWARDS * (middles - points)))
    moved = shapes.copy()
    moved[:, :8] += ((own + (near - own) / (1 - _INWARDS)) * is_point).reshape(-1, 8)
    return moved


def _run(stage: Stage) -> None:
    deque(stage, maxlen=0)
