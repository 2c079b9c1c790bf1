"""A video as a row of shots. Each opens with a still picture's search, and is then followed."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from psolisa.backends.records import Floats
from psolisa.boxes import View
from psolisa.options.settings import Settings
from psolisa.picture import Source
from psolisa.picture.crop import Crop
from psolisa.scene import Scene
from psolisa.search.optical_flow import GreyPyramid, OpticalFlow, grey_pyramid
from psolisa.search.problem import Problem
from psolisa.search.progress import Result
from psolisa.search.protocols import Follower, Style
from psolisa.search.run import Search
from psolisa.search.working_picture import WorkingPicture
from psolisa.styles.table import style_for
from psolisa.system.digests import quick_digest

_CUT = 0.2  # the share of two frames' contrast that motion leaves unexplained
_JUMP = 0.15  # in the mean colour, which is more than a fade
_BLANK = 0.005  # the spread of a frame that is one colour, but for noise
_FLAT = 0.02**2  # a variance that is no contrast at all


@dataclass(frozen=True)
class Frame:
    """One frame of a video, redrawn."""

    number: int  # from 1
    scene: Scene
    psnr: float
    fresh: bool  # whether it was drawn from nothing, as the first is and each one after a cut
    blank: bool = False  # whether the source is one plain colour there


class _Prepared(NamedTuple):
    """All that can be known of a frame before the one before it is drawn."""

    picture: WorkingPicture
    repeats: bool  # the frame before, exactly
    flow: OpticalFlow | None  # None after a cut
    blank: bool


class FrameDrawer:
    """Draws frames in order. Each shows the whole of `view`'s picture, at any size."""

    def __init__(self, settings: Settings, view: View, mask: Source | None) -> None:
        self._settings, self._view, self._mask = settings, view, mask
        self.notes: dict[str, None] = {}  # in order, and once each
        self._follower: Follower | None = None

    def draw_all(
        self, images: Iterable[Source], interrupted: Callable[[], bool], last: Frame | None = None
    ) -> Generator[Frame, None, None]:
        """`last` is a frame that was drawn earlier, whose image is the first of these."""
        prepared = self._prepared(images)
        if last is not None and (frame := next(prepared, None)):
            problem = Problem(frame.picture, self._settings, mask=self._mask)
            self._follow_from(style_for(problem), last.scene)
        frame = next(prepared, None)
        with ThreadPoolExecutor(1) as reader:
            while frame is not None:
                coming = reader.submit(next, prepared, None)
                last = self._draw(frame, last, interrupted)
                if last.number > 1 and last.fresh and interrupted():  # so it is half drawn
                    return
                wait([coming])  # reading changes Pillow's settings, which the caller must not see
                yield last
                frame = coming.result()

    def _draw(self, frame: _Prepared, last: Frame | None, interrupted: Callable[[], bool]) -> Frame:
        number = last.number + 1 if last else 1
        if last and frame.repeats:
            return replace(last, number=number, fresh=False)
        picture = replace(frame.picture, began=time.perf_counter())
        self.notes |= dict.fromkeys(picture.notes)
        old, flow = self._follower, frame.flow
        followed = old if old and flow and old.follow(picture, flow, number, interrupted) else None
        drawn = followed or self._start_shot(picture, number == 1 and not frame.blank, interrupted)
        scene = replace(drawn.scene, source=quick_digest(picture.file) if picture.file else None)
        return Frame(number, scene, drawn.psnr, not followed, frame.blank)

    def _prepared(self, images: Iterable[Source]) -> Iterator[_Prepared]:
        settings, crop = self._settings, Crop(self._view) if self._view.crops else None
        last, source, before = None, None, GreyPyramid()
        for image in images:
            if last and image is source:
                yield last._replace(repeats=True)
                continue
            picture = WorkingPicture.load(image, settings, settings.size, crop=crop)
            # Decoders shrink frames. Followers keep no outline, so no first frame may have one.
            picture, source = replace(picture, view=self._view, hard_cut_out=None), image
            if last and np.array_equal(picture.pixels, last.picture.pixels):
                yield last._replace(repeats=True)
                continue
            greys, pixels = grey_pyramid(picture.pixels), picture.pixels
            blank = bool(
                greys[-1].std() < _BLANK
                and np.ptp(pixels[::4, ::4], axis=(0, 1)).max() < 4 * _BLANK
            )
            flow = None
            if last and _may_follow(pixels, last.picture.pixels):
                flow = OpticalFlow(before, greys, picture.size)
                if flow.unexplained > _CUT * (greys[-1].var() + before[-1].var() + _FLAT):
                    flow = None
            before = greys
            yield (last := _Prepared(picture, False, flow, blank))

    def _start_shot(
        self, picture: WorkingPicture, keep_notes: bool, interrupted: Callable[[], bool]
    ) -> Follower | Result:
        """Keep the search's own notes for only one shot, since each would say much the same."""
        problem = Problem(picture, self._settings, mask=self._mask)
        with Search(style := style_for(problem)) as search:
            result = search.run(lambda _: interrupted())
        self.notes |= dict.fromkeys(problem.notes)
        if keep_notes:
            own = (note for note in result.notes if note not in problem.notes)
            self.notes |= dict.fromkeys(f"Frame 1: {note}" for note in own)
        self._follow_from(style, result.scene)
        return self._follower or result

    def _follow_from(self, style: Style, scene: Scene) -> None:
        self._follower = style.follower(scene, self._mask is None and self._settings.finds_faces)


def _may_follow(pixels: Floats, before: Floats) -> bool:
    if pixels.shape != before.shape:
        return False
    return bool(np.abs((pixels[::8, ::8] - before[::8, ::8]).mean(axis=(0, 1))).max() <= _JUMP)
