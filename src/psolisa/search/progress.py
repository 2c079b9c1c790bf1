"""What a search tells the world."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Records
from psolisa.scene import Scene
from psolisa.search.draft import Draft
from psolisa.search.rounding import Rounding


@dataclass(frozen=True)
class SearchState:
    """The best draft so far, and the batch of steps that led to it."""

    blank: Scene  # the frame and the details
    rounding: Rounding
    draft: Draft
    before: Draft
    batch: tuple[Records, NDArray[np.bool_]]  # an edit for each step, and whether it was kept

    def scene(self, iteration: int, steps_back: int = 0) -> Scene:
        draft = self.draft
        if steps_back:
            edits, kept = (part[:-steps_back] for part in self.batch)
            draft = self.before.edited(edits[kept])
        details = {**self.blank.details, "iteration": iteration}
        return draft.on(replace(self.blank, details=details), self.rounding)


@dataclass(frozen=True)
class Progress:
    """The state of a search after a batch of steps, or after a polish. It never changes."""

    iteration: int  # outer steps so far, with those of a resumed scene
    triangles: int  # how many shapes, of whatever kind
    psnr: float
    fraction: float  # of the work, roughly
    _state: SearchState = field(repr=False)

    @cached_property
    def scene(self) -> Scene:
        return self._state.scene(self.iteration)

    def scene_at(self, iteration: int) -> Scene:
        """The scene after any step since the previous report."""
        steps_back = self.iteration - iteration
        if not 0 <= steps_back <= len(self._state.batch[0]):
            raise ValueError(f"step {iteration} is not in this batch")
        return self._state.scene(iteration, steps_back)


@dataclass(frozen=True)
class Result:
    """A finished search. `psnr` is that of the rounded scene, at the working size."""

    scene: Scene
    psnr: float
    iterations: int
    evaluations: int
    seconds: float
    backend: str
    notes: tuple[str, ...]  # what the user should know, such as why it stopped short
    # x, y, width and height of each face in focus, in the picture's pixels. None if not looked for.
    faces: tuple[tuple[float, float, float, float], ...] | None = None
