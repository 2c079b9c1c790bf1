"""What a search tells the world."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from psolisa.scene import Scene
from psolisa.search.protocols import Draft


class SearchState(NamedTuple):
    """The best draft so far, and the batch of steps that led to it."""

    blank: Scene
    draft: Draft
    steps: int = 0
    replay: Callable[[int], Draft] | None = None  # the draft after so many of them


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
        return self.scene_at(self.iteration)

    def scene_at(self, iteration: int) -> Scene:
        """The scene after any step since the previous report."""
        blank, draft, steps, replay = self._state
        if not 0 <= (steps_back := self.iteration - iteration) <= steps:
            raise ValueError(f"step {iteration} is not in this batch")
        draft = replay(steps - steps_back) if steps_back and replay else draft
        return draft.on(replace(blank, iteration=iteration))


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
