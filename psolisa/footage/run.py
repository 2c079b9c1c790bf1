"""One video, from its file to its outputs."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from psolisa import paper
from psolisa.errors import PsolisaError, UsageError
from psolisa.footage.clip import EvenSample, Frames
from psolisa.footage.sources import open_clip
from psolisa.footage.writers import FOLDER, Output, Writers
from psolisa.limits import MAX_FPS, MAX_FRAMES, MAX_GIF_FPS
from psolisa.options.settings import Settings
from psolisa.outputs.paths import check_destinations
from psolisa.outputs.write_log import WriteLog
from psolisa.picture import Source, faces, load_picture
from psolisa.picture.crop import Box, Crop, View, resized
from psolisa.search.colours import pick_palette
from psolisa.search.resuming import crop_for
from psolisa.search.working_picture import WorkingPicture
from psolisa.system.files import StrPath
from psolisa.tracking.shots import Frame, FrameDrawer
from psolisa.tracking.stack_follower import FRAME_EFFORTS

_PALETTE_FRAMES, _PALETTE_SIZE = 32, 96


@dataclass(frozen=True)
class Report:
    """A finished video. `psnr` is the mean over its frames, at the working size."""

    frames: int
    fps: float
    cuts: int
    psnr: float
    seconds: float
    outputs: tuple[Path, ...]
    notes: tuple[str, ...]  # what the user should know, such as that the source was damaged


class VideoRun:
    """Reads and checks everything, so that whatever is wrong is said before the search starts."""

    def __init__(
        self,
        source: StrPath,
        outputs: Sequence[StrPath],
        settings: Settings,
        mask: Source | None,
        start: float,
        duration: float | None,
        fps: float | None,
    ) -> None:
        self._began = time.perf_counter()
        if settings.classic:
            raise UsageError("classic draws each picture from nothing, so it cannot follow a video")
        self._outputs = list(dict.fromkeys(map(Output.named, outputs)))
        if not self._outputs:
            raise UsageError("a video needs an output")
        self._clip = clip = open_clip(source)
        has_gif = any(output.kind == ".gif" for output in self._outputs)
        self.part = clip.excerpt(start, duration, fps, MAX_GIF_FPS if has_gif else MAX_FPS)
        crop = crop_for(settings, None)
        self._view = view = crop.view(clip.size, self._faces) if crop else View.all_of(clip.size)
        self._shape = paper.lay_out(view.size, settings.output_size, settings.dpi).picture
        for output in self._outputs:
            output.check(self._shape)
        folders = [output.path for output in self._outputs if output.kind == FOLDER]
        files = [output.path for output in self._outputs if output.kind != FOLDER]
        inputs = clip.path, mask if isinstance(mask, str | Path) else None
        check_destinations([], inputs, files, folders)
        self._size = settings.size or FRAME_EFFORTS[settings.effort].size
        if isinstance(settings.palette, int):
            settings = replace(settings, palette=self._palette(settings.palette, settings))
        self._shots = FrameDrawer(replace(settings, size=self._size), view, mask)
        self.log = WriteLog()

    def run(
        self, callback: Callable[[Frame], object], interrupted: Callable[[], bool] = lambda: False
    ) -> Report:
        """Go on to the end, or to whatever stops it, and complete the files with the frames so far.

        Once there is a frame, failures and Ctrl-C are not raised but left in the log.
        """
        count, cuts, total = 0, -1, 0.0
        with Writers(self.log) as writers:
            for output in self._outputs:
                writers.start(output.path, output.writing(self._clip, self.part, self._shape))
            try:
                with closing(self._frames(self._size)) as images:
                    for image in images:
                        frame = self._shots.draw(image, interrupted)
                        if count and frame.fresh and interrupted():  # so it is half drawn
                            break
                        writers.write(frame.scene)
                        count, cuts, total = count + 1, cuts + frame.fresh, total + frame.psnr
                        if callback(frame) or interrupted() or not writers.open:
                            break
            except (PsolisaError, MemoryError, KeyboardInterrupt) as error:
                if not count:
                    raise
                self.log.failures.insert(0, error)
            writers.finish()
        notes = [*self._clip.notes, *self._shots.notes, *self.log.notes]
        if count == MAX_FRAMES:
            notes.append(f"Stopped at the limit of {count:,} frames.")
        rate, seconds = float(self.part.rate), time.perf_counter() - self._began
        return Report(
            count, rate, cuts, total / count, seconds, tuple(self.log.files()), tuple(notes)
        )

    def _frames(self, size: int) -> Frames:
        """Whole frames, in which the crop is about `size` long."""
        return self._clip.frames(
            self.part, round(size * max(self._clip.size) / max(self._view.size))
        )

    def _faces(self) -> list[Box]:
        """From all of the footage, since the crop does not move."""
        with closing(self._clip.frames(self.part, faces.CLOSE_SIDE)) as images:
            sample = EvenSample(_PALETTE_FRAMES, images)
        pictures = (load_picture(image, faces.CLOSE_SIDE).pixels for image in sample.items)
        return [
            face
            for pixels in pictures
            for face in resized(
                faces.find_faces(pixels, faces.CLOSE_SIDE) or [],
                pixels.shape[1::-1],
                self._clip.size,
            )
        ]

    def _palette(self, count: int, settings: Settings) -> tuple[str, ...]:
        """Colours from all of the footage, which then stay the same throughout."""
        small = Settings(size=_PALETTE_SIZE, background=settings.background)
        with closing(self._frames(_PALETTE_SIZE)) as images:
            sample = EvenSample(_PALETTE_FRAMES, images)
        pictures = [
            WorkingPicture.load(image, small, _PALETTE_SIZE, crop=Crop(self._view))
            for image in sample.items
        ]
        pixels = np.hstack([each.pixels.reshape(1, -1, 4) for each in pictures])
        return pick_palette(pixels, count, mixed=not settings.low_poly)
