"""A video as a row of shots. Each opens with a still picture's search, and is then followed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from psolisa.backends.records import Floats
from psolisa.options.settings import Settings
from psolisa.picture import Source
from psolisa.scene import Scene
from psolisa.search import canvas, focus
from psolisa.search.problem import Problem
from psolisa.search.run import Search
from psolisa.tracking.faces import Gaze
from psolisa.tracking.flow import Flow, Sketches, sketches
from psolisa.tracking.follower import Follower

_CUT = 0.2  # the share of two frames' contrast that motion leaves unexplained
_JUMP = 0.15  # in the mean colour, which is more than a fade
_FAINT = 0.02**2  # a variance that is no contrast at all


@dataclass(frozen=True)
class Frame:
    """One frame of a video, redrawn."""

    number: int  # from 1
    scene: Scene
    psnr: float
    fresh: bool  # whether it was drawn from nothing, as the first is and each one after a cut


@dataclass
class _Shot:
    follower: Follower
    gaze: Gaze | None
    weights: Floats | None  # if there is no gaze
    pixels: Floats  # of the latest frame
    sketches: Sketches


class Shots:
    """Draws frames in order. Focus boxes are in the pixels of `picture_size`."""

    def __init__(
        self, settings: Settings, picture_size: tuple[int, int], mask: Source | None
    ) -> None:
        self._settings, self._picture_size, self._mask = settings, picture_size, mask
        self._finds_faces = mask is None and settings.finds_faces
        self._boxes = settings.boxes
        self._unfocused = replace(settings, focus="none")
        self._shot: _Shot | None = None
        self._count = 0
        self.notes: dict[str, None] = {}  # in order, and once each

    def draw(self, image: Source, interrupted: Callable[[], bool]) -> Frame:
        problem = Problem(image, self._unfocused)
        self.notes |= dict.fromkeys(problem.notes)
        self._count += 1
        shot = self._shot
        if shot is None or not self._goes_on(shot, problem, interrupted):
            self._shot = self._open(image, interrupted)
        follower = cast(_Shot, self._shot).follower
        return Frame(self._count, follower.scene, follower.psnr, self._shot is not shot)

    def _goes_on(self, shot: _Shot, frame: Problem, interrupted: Callable[[], bool]) -> bool:
        """Follow the shot into this frame, unless there is a cut."""
        pixels = frame.pixels
        if np.array_equal(pixels, shot.pixels):
            return True
        has_holes = shot.follower.background is not None and not canvas.is_opaque(pixels)
        if pixels.shape != shot.pixels.shape or has_holes:
            return False
        if np.abs((pixels[::8, ::8] - shot.pixels[::8, ::8]).mean(axis=(0, 1))).max() > _JUMP:
            return False
        sketched = sketches(pixels)
        flow = Flow(shot.sketches, sketched, frame.size)
        if flow.unexplained > _CUT * (sketched[-1].var() + shot.sketches[-1].var() + _FAINT):
            return False
        if shot.gaze is not None:
            shot.gaze.follow(pixels, flow)
            shot.weights = shot.gaze.weights
        seed = self._settings.seed + self._count
        shot.follower.follow(frame, flow, shot.weights, seed, interrupted)
        shot.pixels, shot.sketches = pixels, sketched
        return True

    def _open(self, image: Source, interrupted: Callable[[], bool]) -> _Shot:
        gaze = None
        if self._mask is not None:
            problem = Problem(image, self._settings, mask=self._mask)
        else:
            problem = Problem(image, self._unfocused)
            boxes = focus.placed(self._boxes, self._picture_size, problem.size)
            gaze = Gaze(problem.pixels, boxes) if self._finds_faces else None
            problem.weights = gaze.weights if gaze else focus.weights(problem.size, [], boxes)
        details = {**problem.blank.details, "picture_size": list(self._picture_size)}
        places = [*["auto"] * self._finds_faces, *map(list, self._boxes)]
        details["settings"] |= {"focus": places or "none"}
        problem.blank = replace(problem.blank, details=details)
        with Search(problem) as search:
            for _ in search:
                if interrupted():
                    break
            result = search.result()
        if self._count == 1:  # later shots would say much the same
            self.notes |= dict.fromkeys(
                note if note in problem.notes else f"Frame 1: {note}" for note in result.notes
            )
        follower = Follower(problem, result.scene)
        return _Shot(follower, gaze, problem.weights, problem.pixels, sketches(problem.pixels))
