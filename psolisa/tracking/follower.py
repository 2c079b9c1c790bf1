"""Follow: carry a drawing through a shot, changing only what the picture changes."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.native import core_count, kernels
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import rows_of, with_rows
from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import EFFORTS
from psolisa.search.grow import grow
from psolisa.search.polish import polish
from psolisa.search.problem import Problem
from psolisa.search.run import decibels
from psolisa.search.tactics import tactics_for
from psolisa.tracking.flow import Flow
from psolisa.tracking.motion_mask import Stillness


@dataclass(frozen=True)
class Budget:
    """The work of one round. Most frames take one."""

    size: int  # long side of the working image
    settle: int  # polish steps before any shape is replaced
    turnover: float  # share of the shapes that are replaced
    swarms: float  # for each of those
    polish: int  # steps afterwards
    rows: float  # as in an Effort
    rounds: int  # at most, while each still gains a lot


BUDGETS = {
    "fast": Budget(size=384, settle=6, turnover=0.04, swarms=2, polish=14, rows=5.5, rounds=2),
    "balanced": Budget(size=640, settle=10, turnover=0.06, swarms=3, polish=24, rows=6.5, rounds=3),
    "best": Budget(size=1024, settle=30, turnover=0.1, swarms=6, polish=150, rows=9, rounds=4),
}

_SUNK = 0.4
_CALM = 0.7  # outlines have less far to go in the second polish
_A_LOT = 0.6  # gain, as a share of the error that is left


class Follower:
    """Starts from the scene that a search found for a shot's first frame."""

    def __init__(self, first: Problem, scene: Scene) -> None:
        self._first, self._settings, self._look = first, first.settings, first.look
        self._budget = budget = BUDGETS[first.settings.effort]
        effort = EFFORTS[first.settings.effort]
        self._effort = effort._replace(swarms=budget.swarms, rows=budget.rows)
        self._tactics = tactics_for(first.settings, effort)
        self._stillness = Stillness(first.pixels)
        self._free_background = first.free_background
        self._keep(first.look.from_saved(rows_of(scene)), scene.background, first.pixels)

    @property
    def scene(self) -> Scene:
        bare = replace(self._first.blank, background=self.background)
        return with_rows(bare, self._look.as_saved(self._shapes))

    def follow(
        self,
        frame: Problem,
        flow: Flow,
        weights: Floats | None,
        seed: int,
        interrupted: Callable[[], bool],
    ) -> None:
        """Move on to the next frame."""
        settings = self._settings
        if not self._stillness.stirs(frame.pixels):
            self._judge(frame.pixels)
            return
        # A plain backdrop keeps its exact colour only until the footage leaves it.
        if not self._look.palette and self.background is not None:
            self._free_background |= frame.blank.background != self._first.blank.background
        target = self._stillness.target(frame.pixels, self._miss, weights)
        target.weighted = False  # spares the climber a plain error, which would be against the aim
        with closing(CpuBackend(target, settings.threads or core_count())) as backend:
            climber = Climber(target, backend, self._look, self._effort, self._tactics, seed)
            climber.budget = settings.iterations or math.inf
            climber.free_background = self._free_background
            climber.adopt(climber.measure(self._carried(flow), self.background))
            deadline, rounds = frame.began + (settings.time_limit or 0), 0
            while True:
                gain = self._round(climber)
                self._keep(climber.draft.shapes, climber.draft.background, frame.pixels)
                rounds += 1
                if settings.time_limit:
                    more = time.perf_counter() < deadline
                else:
                    more = rounds < self._budget.rounds and gain > _A_LOT * self._error
                if not more or self._close_enough() or interrupted():
                    return

    def _carried(self, flow: Flow) -> Floats:
        """The shapes, moved with the picture where it moves and the art controls allow."""
        shapes, look = self._shapes, self._look
        moved = flow.carried(shapes, self._stillness.motion)
        look.confine(moved)
        moved = look.rounded(moved)
        stirred = self._stillness.mobility(shapes) > 0
        return np.where((stirred & look.allows(moved))[:, None], moved, shapes)

    def _round(self, climber: Climber) -> float:
        """Return what was gained after settling, which tells how far behind the drawing was."""
        budget, mobility = self._budget, self._stillness.mobility
        total = len(climber) if self._close_enough() else self._settings.count
        _run(polish(climber, budget.settle, mobility=mobility(climber.draft.shapes)))
        settled = climber.draft.error
        _run(grow(climber, total + math.ceil(budget.turnover * total), _SUNK))
        if len(climber) > total:
            # Polish could drop them, but it ranks the shapes several times over.
            kept = np.sort(np.argsort(-climber.backend.worth(0), kind="stable")[:total])
            climber.adopt(climber.measure(climber.draft.shapes[kept], climber.draft.background))
        _run(polish(climber, budget.polish, mobility=_CALM * mobility(climber.draft.shapes)))
        return settled - climber.draft.error

    def _close_enough(self) -> bool:
        return self.psnr >= (self._settings.target_psnr or math.inf)

    def _keep(self, shapes: Floats, background: str | None, pixels: Floats) -> None:
        self._shapes, self.background = shapes, background
        self._miss = self._judge(pixels)

    def _judge(self, pixels: Floats) -> Floats:
        """Set the PSNR against a frame, and return how far the drawing is from it."""
        drawn = np.empty(pixels.shape, np.uint8)
        kernels().draw(self._shapes, premultiplied(self.background), 0, drawn)
        miss: Floats = np.multiply(drawn, np.float32(1 / 255))
        if self.background is None:  # what is drawn is not premultiplied
            miss[..., :3] *= miss[..., 3:]
        miss -= pixels
        self._error = float(np.einsum("ijk,ijk->i", miss, miss).sum(dtype=float))
        self.psnr = decibels(self._error / self._look.zoom**2, self._first.blank)
        return miss


def _run(stage: Stage) -> None:
    for _ in stage:
        pass
