"""One video, from its file to its outputs."""

import hashlib
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from psolisa import paper
from psolisa.boxes import View
from psolisa.errors import PsolisaError, UsageError
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.write_log import WriteLog
from psolisa.footage import destinations, run_marks
from psolisa.footage.crop_and_palette import choose_palette, choose_view
from psolisa.footage.journal import Journal
from psolisa.footage.run_marks import Mark
from psolisa.footage.shots import Frame, FrameDrawer
from psolisa.footage.sources import open_clip
from psolisa.footage.stopped_runs import StoppedRuns
from psolisa.footage.timing_file import Origin
from psolisa.footage.video_file import Movie
from psolisa.footage.writers import Film, Writers
from psolisa.limits import MAX_FRAMES
from psolisa.options.settings import Settings
from psolisa.picture import Source, load_mask
from psolisa.search.budgets import VIDEO_SIZES
from psolisa.search.working_picture import seeks_subject
from psolisa.system.digests import quick_digest
from psolisa.system.files import StrPath

_ALL_DONE = "This film is finished already. To draw it again, leave out --resume."
_STILLS_ONLY = (
    "is for still pictures: the subject is found in each one alone, so its outline would flicker "
    "in a video. Leave it out."
)
_NONE_STOPPED = "There was no stopped run to resume, so all was drawn."
_MAY_RENDER = " To make other outputs from a folder of frames, use psolisa render."
_MAY_RESUME = " If that run was stopped, --resume carries it on."


@dataclass(frozen=True)
class Report:
    """A finished video. `psnr` is the mean over its frames that are not blank."""

    frames: int
    fps: float
    cuts: int
    psnr: float
    seconds: float
    outputs: tuple[Path, ...]
    notes: tuple[str, ...]  # what the user should know, such as that the source was damaged
    resumed: int = 0  # how many of the frames an earlier run had drawn


class VideoRun(ExitStack):
    """Reads and checks everything, so that whatever is wrong is said before the search starts."""

    def __init__(
        self,
        source: StrPath,
        outputs: Sequence[StrPath],
        settings: Settings,
        mask: Source | None,
        span: tuple[float, float | None, float | None],  # start, duration and fps
        resume: bool = False,
        named: bool = True,  # whether the user named the outputs
    ) -> None:
        super().__init__()
        self._began, self.log = time.perf_counter(), WriteLog()
        if why := settings.style.video_refusal(settings.in_use):
            raise UsageError(why)
        if seeks_subject(settings):
            option = "--cut-out" if settings.cut_out else "--focus subject"
            raise UsageError(f"{option} {_STILLS_ONLY}")
        self._outputs = destinations.named_outputs(outputs)
        self._clip = clip = open_clip(source)
        self.part = clip.excerpt(*span, destinations.most_fps(self._outputs))
        inputs = clip.path, mask if isinstance(mask, str | Path) else None
        rule = OverwriteRule(outputs if named else (), inputs)
        destinations.check_paths(self._outputs, clip.path, rule)
        with ExitStack() as held:
            locks = held.enter_context(destinations.Locks(self._outputs))
            self._stopped_runs = StoppedRuns(self._outputs)
            self.finished: Mark | None = None  # if --resume finds nothing left to do
            self.journal = held.enter_context(self._choose_journal(settings, mask, resume))
            locks.add(self.journal.path, self.journal.path.with_suffix(""))
            if self.finished is None:
                self._plan(settings, mask, _MAY_RENDER if resume else _MAY_RESUME)
            self.push(held.pop_all())

    def run(
        self,
        callback: Callable[[Frame], object],
        interrupted: Callable[[], bool] = lambda: False,
        tell: Callable[[str], None] | None = None,
        replayed: Callable[[Frame], None] = lambda frame: None,
    ) -> Report:
        """Go on to the end, or to whatever stops it, and complete the files with the frames so far.

        Once there is a frame, failures and Ctrl-C are not raised but left in the log. `tell` gets
        any note that should not wait for the end, and `replayed` each frame of an earlier run.
        """
        if self.finished is not None:
            files = [output.path for output in self._outputs]
            return self._report(self.finished, files, self.log.notes, self.finished.frames)
        self._tell, tally, finished = tell or self.log.notes.append, _Tally(), False
        with Writers(self._film, self.log) as writers:
            for output in self._outputs:
                writers.start(output)
            try:
                with closing(self._frames(interrupted)) as frames:
                    for frame in frames:
                        writers.write(frame.scene)
                        tally.add(frame)
                        if frame.number <= self.journal.count:
                            replayed(frame)  # to stop among these would shorten the outputs
                        elif callback(frame) or interrupted() or not writers.open:
                            finished = frame.number == self.part.most and not interrupted()
                            break
                    else:
                        finished = not interrupted()
            except (PsolisaError, MemoryError, KeyboardInterrupt) as error:
                if tally.count < max(1, self.journal.count):
                    raise
                self.log.failures.insert(0, error)
            mark = Mark(self._name, finished, tally.count, tally.cuts, tally.psnr)
            writers.finish(mark)
        if finished and not self.log.failures:
            self._stopped_runs.discard(self.journal)
        notes = [*self._clip.notes, *self._drawer.notes, *self.log.notes]
        if tally.count == MAX_FRAMES:
            notes.append(f"Stopped at the limit of {tally.count:,} frames.")
        return self._report(mark, self.log.files(), notes, self.journal.count)

    def _choose_journal(self, settings: Settings, mask: Source | None, resume: bool) -> Journal:
        """A stopped run's, or a new one."""
        clip, part = self._clip, self.part
        asked = {"source": clip.digest(), "mask": _digest_of(mask), **vars(settings.spelt_out())}
        asked |= {"backend": None, "start": float(part.start), "fps": float(part.rate)}
        asked["duration"] = None if part.most == MAX_FRAMES else float(part.most / part.rate)
        contents = clip.contents_digest()
        self._name = run_marks.run_name(
            {key: each for key, each in asked.items() if each}, contents
        )
        if resume:
            found = [run_marks.of_output(output) for output in self._outputs]
            is_done = all(mark and mark.finished and mark.run == self._name for mark in found)
            try:
                if (journal := self._stopped_runs.resume(asked, contents, self._name)) is not None:
                    return journal
            except PsolisaError:
                if not is_done:
                    raise
            self.finished = found[0] if is_done else None
            self.log.notes.append(_ALL_DONE if is_done else _NONE_STOPPED)
        journal = self._stopped_runs.new_journal()
        journal.head = {"asked": asked, "contents": contents}
        return journal

    def _plan(self, settings: Settings, mask: Source | None, advice: str) -> None:
        clip, part, head = self._clip, self.part, self.journal.head
        if "view" not in head:
            head["view"] = choose_view(clip, part, settings)
        self._view = view = View(*map(tuple, head["view"]))

        frame_size = paper.for_screen(view.size, settings.layout).pixels
        self._names = {each: each.seen_from(self.journal.path.parent) for each in self._outputs}
        begun = [each for each, name in self._names.items() if name in self.journal.outputs]
        destinations.check_outputs(self._outputs, frame_size, begun, advice)
        if "palette" not in head:
            head["palette"] = choose_palette(clip, part, view, settings)
        self._size = settings.size or VIDEO_SIZES[settings.effort]
        settings = replace(settings, size=self._size, palette=head["palette"])
        self._drawer = FrameDrawer(settings, view, mask)

        sound = clip if isinstance(clip, Movie) and clip.sound_layout else None
        clear = settings.background == "none" or (
            settings.background in (None, "auto")
            and destinations.need_transparency(self._outputs)
            and clip.is_transparent(part, view.whole_side(self._size))
        )
        origin = Origin(
            part.rate, part.start, (clip.path,) if sound else (), head["asked"]["source"], clear
        )
        self._film = Film(frame_size, origin, sound, self.journal.count)

    def _frames(self, interrupted: Callable[[], bool]) -> Generator[Frame, None, None]:
        """Those that were saved, and then new ones, each once it is saved too."""
        last = None
        for last in self.journal.frames():
            yield last
        part = self.part.after(last.number - 1) if last else self.part
        images = self._clip.frames(part, self._view.whole_side(self._size))
        with closing(images), closing(self._drawer.draw_all(images, interrupted, last)) as frames:
            saving = True
            for frame in frames:
                try:
                    if frame.number == self.journal.count + 1:
                        self._begin_journal()
                    if saving:
                        self.journal.add(frame)
                except PsolisaError as error:
                    saving = False
                    self._tell(f"Warning: {error}. If this run stops, it cannot resume from there.")
                yield frame

    def _begin_journal(self) -> None:
        if not self.journal.count and self._stopped_runs.make_room():
            self._tell("Starting again. To carry on where the last run stopped, add --resume.")
        self.journal.begin({name: quick_digest(o.path) or "" for o, name in self._names.items()})

    def _report(self, mark: Mark, files: list[Path], notes: list[str], resumed: int) -> Report:
        seconds = time.perf_counter() - self._began
        return Report(
            mark.frames, float(self.part.rate), mark.cuts, mark.psnr, seconds, tuple(files),
            tuple(notes), resumed,
        )  # fmt: skip


class _Tally:
    def __init__(self) -> None:
        self.count = self.cuts = 0
        self._sums = {False: [0.0, 0], True: [0.0, 0]}  # of PSNR and frames, for blank or not

    def add(self, frame: Frame) -> None:
        self.cuts += frame.fresh and self.count > 0
        self.count += 1
        self._sums[frame.blank][0] += frame.psnr
        self._sums[frame.blank][1] += 1

    @property
    def psnr(self) -> float:
        """A blank frame is matched perfectly with no shape at all, which says nothing."""
        return next(total / count for total, count in self._sums.values() if count)


def _digest_of(mask: Source | None) -> str | None:
    return None if mask is None else hashlib.sha256(load_mask(mask, 256, 256).tobytes()).hexdigest()
