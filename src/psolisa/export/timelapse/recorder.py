"""Remembering a search of unknown length in bounded memory."""

from typing import NamedTuple

from psolisa.export.timelapse.pacing import pace
from psolisa.export.timelapse.sources import CURVE, scenes_of
from psolisa.export.timelapse.timeline import Timeline, Timing
from psolisa.paper import Page
from psolisa.scene.ink import is_pen_drawing
from psolisa.scene.model import SceneData
from psolisa.search.progress import Progress

MAX_KEPT_SHAPES = 1_500_000  # about 180 MB


class _Kept(NamedTuple):
    time: int
    scene: SceneData
    shapes: int


class Recorder:
    """Keeps the first scene and the latest in each slot of time. Slots widen as they run out."""

    def __init__(self, timing: Timing) -> None:
        self.timing, self._most = timing, timing.candidates
        self._density = float(self._most)
        self._kept: list[_Kept] = []
        self._shapes = 0  # in all that are kept
        self._time = 0  # counts steps and polishes
        self._iteration = 0

    def timeline(self, page: Page) -> Timeline:
        scenes = self.scenes
        if is_pen_drawing(scenes[-1]):
            scenes = list(scenes_of(scenes[-1], self.timing))
        return pace(scenes, self.timing, page)

    @property
    def scenes(self) -> list[SceneData]:
        return [each.scene for each in self._kept]

    def record(self, progress: Progress) -> None:
        steps = range(self._iteration + 1, progress.iteration + 1)
        self._iteration = progress.iteration
        # A pen drawing is shown as it would be drawn, a stroke at a time, and not as it was found.
        if not self._kept or is_pen_drawing(self._kept[0].scene):
            self._kept, self._shapes = [], 0
            self._keep(_Kept(0, progress.scene, progress.triangles))
            return
        if not steps and progress.scene == self._kept[-1].scene:
            return
        for step in steps or [progress.iteration]:
            self._time += 1
            if step == progress.iteration or self._slot(self._time) != self._slot(self._time + 1):
                scene = progress.scene if step == progress.iteration else progress.scene_at(step)
                self._keep(_Kept(self._time, scene, len(scene)))
                self._thin()

    def _slot(self, time: int) -> int:
        return int(self._density * time ** (1 / CURVE))

    def _keep(self, new: _Kept) -> None:
        if len(self._kept) > 1 and self._slot(self._kept[-1].time) == self._slot(new.time):
            self._shapes -= self._kept.pop().shapes
        self._kept.append(new)
        self._shapes += new.shapes

    def _thin(self) -> None:
        while len(self._kept) > self._most or self._shapes > MAX_KEPT_SHAPES:
            self._density *= 0.9
            crowded, self._kept, self._shapes = self._kept, [], 0
            for each in crowded:
                self._keep(each)
