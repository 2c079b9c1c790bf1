"""A video as a row of shots. Each opens with a still picture's search, and is then followed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from psolisa.options.settings import Settings
from psolisa.picture import Source
from psolisa.picture.crop import Crop, View
from psolisa.scene import Scene
from psolisa.search.colours import is_opaque
from psolisa.search.problem import Problem
from psolisa.search.run import Search
from psolisa.search.working_picture import WorkingPicture
from psolisa.tracking.flow import OpticalFlow, grey_pyramid
from psolisa.tracking.mesh_follower import MeshFollower
from psolisa.tracking.stack_follower import StackFollower

_CUT = 0.2  # the share of two frames' contrast that motion leaves unexplained
_JUMP = 0.15  # in the mean colour, which is more than a fade
_FLAT = 0.02**2  # a variance that is no contrast at all


@dataclass(frozen=True)
class Frame:
    """One frame of a video, redrawn."""

    number: int  # from 1
    scene: Scene
    psnr: float
    fresh: bool  # whether it was drawn from nothing, as the first is and each one after a cut


class FrameDrawer:
    """Draws frames in order. Each shows the whole of `view`'s picture, at any size."""

    def __init__(self, settings: Settings, view: View, mask: Source | None) -> None:
        self._settings, self._view, self._mask = settings, view, mask
        self._count = 0
        self.notes: dict[str, None] = {}  # in order, and once each

    def draw(self, image: Source, interrupted: Callable[[], bool]) -> Frame:
        crop = Crop(self._view) if self._view.crops else None
        picture = WorkingPicture.load(image, self._settings, self._settings.size, crop=crop)
        picture = replace(picture, view=self._view)  # decoders shrink frames
        self.notes |= dict.fromkeys(picture.notes)
        self._count += 1
        fresh = self._count == 1 or not self._follow(picture, interrupted)
        if fresh:
            self._start_shot(picture, interrupted)
        return Frame(self._count, self._follower.scene, self._follower.psnr, fresh)

    def _start_shot(self, picture: WorkingPicture, interrupted: Callable[[], bool]) -> None:
        problem = Problem(picture, self._settings, mask=self._mask)
        with Search(problem) as search:
            result = search.run(lambda _: interrupted())
        if self._count == 1:  # later shots would say much the same
            self.notes |= dict.fromkeys(
                note if note in problem.notes else f"Frame 1: {note}" for note in result.notes
            )
        finds_faces = self._mask is None and self._settings.finds_faces
        follower = MeshFollower if self._settings.low_poly else StackFollower
        self._follower = follower(problem, result.scene, finds_faces)
        self._pixels, self._greys = picture.pixels, grey_pyramid(picture.pixels)

    def _follow(self, picture: WorkingPicture, interrupted: Callable[[], bool]) -> bool:
        """Carry the shot into this frame. False if there is a cut."""
        pixels, before = picture.pixels, self._pixels
        if np.array_equal(pixels, before):
            return True
        has_holes = self._follower.background is not None and not is_opaque(pixels)
        if pixels.shape != before.shape or has_holes:
            return False
        if np.abs((pixels[::8, ::8] - before[::8, ::8]).mean(axis=(0, 1))).max() > _JUMP:
            return False
        greys = grey_pyramid(pixels)
        flow = OpticalFlow(self._greys, greys, picture.size)
        if flow.unexplained > _CUT * (greys[-1].var() + self._greys[-1].var() + _FLAT):
            return False
        self._follower.follow(picture, flow, self._count, interrupted)
        self._pixels, self._greys = pixels, greys
        return True
