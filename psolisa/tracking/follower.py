"""Carrying a drawing through a shot, and changing it only where the picture changes."""

import itertools
import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.native import core_count, kernels
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import rows_of, with_rows
from psolisa.search.climber import Climber, Stage
from psolisa.search.colours import starting_background
from psolisa.search.efforts import EFFORTS
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.problem import Problem
from psolisa.search.working_picture import WorkingPicture
from psolisa.tracking.faces import FaceTracker
from psolisa.tracking.flow import OpticalFlow
from psolisa.tracking.motion_mask import MotionMask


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
    "balanced": FrameEffort(640, settle=10, turnover=0.06, swarms=3, polish=24, rows=6.5, rounds=3),
    "best": FrameEffort(1024, settle=30, turnover=0.1, swarms=6, polish=150, rows=9, rounds=4),
}

_INSERTED = 0.4  # share of the new shapes that are sought inside the stack
_SECOND_MOBILITY = 0.7  # outlines have less far to go in the second polish
_LARGE_GAIN = 0.6  # as a share of the error that is left


class ShotFollower:
    """Starts from the scene that a search found for a shot's first frame."""

    def __init__(self, first: Problem, scene: Scene, finds_faces: bool) -> None:
        self._first, settings, picture = first, first.settings, first.picture
        self._constraints, self._free_background = first.constraints, first.free_background
        self._frame_effort = work = FRAME_EFFORTS[settings.effort]
        self._effort = EFFORTS[settings.effort]._replace(swarms=work.swarms, polish_rows=work.rows)
        self._motion = MotionMask(picture.pixels)
        self._faces = FaceTracker(first) if finds_faces else None
        # A later frame may have a face though the first has none.
        saved = settings.saved(first.constraints.palette, first.boxes, finds_faces)
        self._blank = replace(first.blank, details={**first.blank.details, "settings": saved})
        shapes = first.constraints.rounding.from_saved(rows_of(scene))
        self._keep(shapes, scene.background, picture.pixels)

    @property
    def scene(self) -> Scene:
        bare = replace(self._blank, background=self.background)
        return with_rows(bare, self._constraints.rounding.as_saved(self._shapes))

    def follow(
        self, frame: WorkingPicture, flow: OpticalFlow, number: int, interrupted: Callable[[], bool]
    ) -> None:
        """Move on to the next frame."""
        first, constraints, pixels = self._first, self._constraints, frame.pixels
        weights = first.weights if self._faces is None else self._faces.follow(pixels, flow)
        if not self._motion.update(pixels):
            self._compare(pixels)
            return
        settings = replace(first.settings, seed=(first.settings.seed + number) % 2**64)
        # A plain backdrop keeps its exact colour only until the footage leaves it.
        if not self._free_background and not constraints.palette and self.background is not None:
            background, _ = starting_background(pixels, settings.background, ())
            self._free_background = background != first.blank.background
        target = first.target(*self._motion.aim(pixels, self._residual, weights))
        with closing(CpuBackend(target, settings.threads or core_count())) as backend:
            climber = Climber(
                target, backend, constraints, settings, (self._moved(flow), self.background),
                free_background=self._free_background, plain_error=False,
            )  # fmt: skip
            for rounds in itertools.count(1):
                gain = self._round(climber)
                self._keep(climber.draft.shapes, climber.draft.background, pixels)
                more = rounds < self._frame_effort.rounds and gain > _LARGE_GAIN * self._error
                if settings.time_limit:
                    more = time.perf_counter() < frame.began + settings.time_limit
                if not more or self._close_enough() or interrupted():
                    return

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
        _run(grow(climber, effort, total + math.ceil(work.turnover * total), _INSERTED))
        climber.keep_best(total)  # polish could drop them, but it ranks the shapes several times
        faint = bool(self._constraints.coverage_penalty)  # then outlines adapt to rounded fills
        second = _SECOND_MOBILITY * mobility(climber.draft.shapes)
        _run(polish(climber, effort, work.polish, mobility=second, final=faint))
        return settled - climber.draft.error

    def _close_enough(self) -> bool:
        return self.psnr >= (self._first.settings.target_psnr or math.inf)

    def _keep(self, shapes: Floats, background: str | None, pixels: Floats) -> None:
        self._shapes, self.background = shapes, background
        self._residual = self._compare(pixels)

    def _compare(self, pixels: Floats) -> Floats:
        """Set the PSNR against a frame, and return the drawing minus the frame."""
        drawn = np.empty(pixels.shape, np.uint8)
        kernels().draw(self._shapes, premultiplied(self.background), 0, drawn)
        residual: Floats = np.multiply(drawn, np.float32(1 / 255))
        if self.background is None:  # what is drawn is not premultiplied
            residual[..., :3] *= residual[..., 3:]
        residual -= pixels
        self._error = float(np.einsum("ijk,ijk->i", residual, residual).sum(dtype=float))
        self.psnr = self._first.psnr(self._error)
        return residual


def _run(stage: Stage) -> None:
    deque(stage, maxlen=0)
