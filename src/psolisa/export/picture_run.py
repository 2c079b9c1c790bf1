"""One picture's search, from the names of its outputs to their files."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from psolisa.errors import PsolisaError, UsageError, check_integer
from psolisa.export.destinations import DEFAULT_ENDINGS, check_destinations, destinations
from psolisa.export.overwrite import STDIO, OverwriteRule
from psolisa.export.own_files import is_plot
from psolisa.export.settings_for_formats import (
    check_shapes,
    is_plotted,
    refusal,
    stills_and_timelapses,
)
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import Watcher, write_stills, write_timelapses
from psolisa.options.styles import StyleOptions
from psolisa.output_formats import ending_of
from psolisa.scene import Scene
from psolisa.scene.formats import to_bytes
from psolisa.search.problem import Problem
from psolisa.search.progress import Progress, Result
from psolisa.search.run import Search
from psolisa.styles.table import style_for
from psolisa.system.files import StrPath, keep_copy, same_file

if TYPE_CHECKING:  # each is imported only by a run that asks for it
    from psolisa.export.error_plot import ErrorPlot
    from psolisa.export.snapshots import Snapshots
    from psolisa.export.timelapse.recorder import Recorder


class Wanted(NamedTuple):
    """The options of `psolisa approximate` that ask for files."""

    outputs: Sequence[str] | None
    timelapses: Sequence[str] | None
    plot: str | None
    duration: float | None
    fps: float | None
    snapshot_every: int | None
    snapshot_dir: Path | None
    reveal: bool = False
    sized: bool = False  # whether --output-size was typed


class PictureRun(ExitStack):
    """It checks the names at once, and the rest in `prepare`, before the search starts."""

    result: Result
    kept: Path | None = None  # a copy of the resumed scene
    snapshot_folder: Path | None = None
    _snapshots: "Snapshots | None" = None
    _recorder: "Recorder | None" = None
    _plot: "ErrorPlot | None" = None

    def __init__(self, image: Path, wanted: Wanted, long_side: int) -> None:
        super().__init__()
        self._stem = stem = "stdin" if image == STDIO else image.stem
        self._wanted, self.log = wanted, WriteLog()
        paths = destinations(wanted.outputs or ["output/"], stem, DEFAULT_ENDINGS)
        self.stills, moving = stills_and_timelapses(paths, long_side)
        moving += destinations(wanted.timelapses, stem, [".gif"])
        self._timelapses = list(dict.fromkeys(moving))
        plots = None if wanted.plot is None else [wanted.plot]
        self._plots = destinations(plots, stem, ["-error.png"])
        self._files = [*self.stills, *self._timelapses, *self._plots]
        if not moving and (wanted.duration is not None or wanted.fps is not None):
            raise UsageError("--duration and --fps shape a time-lapse. Add --timelapse PATH.")
        if not moving and wanted.reveal:
            raise UsageError("--reveal shows the photo in a time-lapse. Add --timelapse PATH.")
        if wanted.snapshot_every is not None:
            check_integer("snapshot-every", wanted.snapshot_every, 1)
        elif wanted.snapshot_dir is not None:
            raise UsageError("--snapshot-dir needs snapshots to hold. Add --snapshot-every N.")

    @property
    def written(self) -> list[Path]:
        return self.log.files(self._files)

    @property
    def style(self) -> StyleOptions:
        return self._problem.settings.style

    @property
    def plottable(self) -> bool:
        return self.style.ink or is_plotted(map(ending_of, self.stills))

    def prepare(
        self,
        problem: Problem,
        inputs: Sequence[Path | None],
        originals: Collection[object],
        resumed: Path | None,
    ) -> None:
        wanted, self._problem, self._resumed = self._wanted, problem, resumed
        check_shapes(self.stills, lambda end: refusal(end, problem.settings, problem.resumed))
        if self._timelapses:
            self._prepare_timelapses()
        if self._plots:
            from psolisa.export.error_plot import ErrorPlot

            self._plot = ErrorPlot(*self._plots)
        named: list[StrPath] = [
            *(wanted.outputs or ()),
            *(wanted.timelapses or ()),
            wanted.plot or "",
        ]
        named += [at for at in self._files if resumed and same_file(at, resumed)]  # it gets a copy
        rule = OverwriteRule(named, inputs, originals, lambda at: at in self._plots and is_plot(at))
        check_destinations(self.stills, rule, [*self._timelapses, *self._plots])
        if wanted.snapshot_every is not None:
            from psolisa.export.snapshots import Snapshots, reserve_folder

            folder = wanted.snapshot_dir or Path("output", f"{self._stem}-snapshots")
            reserved = reserve_folder(folder, self._files, or_next=wanted.snapshot_dir is None)
            self.snapshot_folder = folder = self.enter_context(reserved)
            self._snapshots = Snapshots(folder, wanted.snapshot_every, problem.first_step)

    def _prepare_timelapses(self) -> None:
        from psolisa.export.timelapse import plan
        from psolisa.export.timelapse.recorder import Recorder
        from psolisa.export.timelapse.timeline import Timing

        wanted, problem = self._wanted, self._problem
        timing = Timing.of(wanted.duration, wanted.fps, reveal=wanted.reveal)
        photo = problem.picture.file if wanted.reveal else None
        full_size = wanted.sized and not self.stills  # or the size was meant for those
        self._page, self._photo = plan(
            problem.blank, self._timelapses, timing, photo, full_size=full_size
        )
        self._recorder = Recorder(timing)

    def run(self, watcher: Watcher) -> None:
        """Whatever stops the search, the work so far is saved. Failures are left in the log."""
        self.result = self._search(watcher)
        if self._resumed is not None and not self.log.unfinished:
            self._keep_resumed(self._resumed, watcher)
        self._save(self.result.scene, watcher)
        if not self.log.files([*self.stills, *self._timelapses]):
            self.log.rescue(to_bytes(self.result.scene, ".json"))

    def _search(self, watcher: Watcher) -> Result:
        noun = self._problem.noun
        with Search(style_for(self._problem)) as search, watcher.progress(False) as show:
            try:
                for report in search:
                    show(
                        report.fraction,
                        f"{report.triangles:,} {noun}, {self.style.score(report.psnr)}",
                    )
                    self._record(report, watcher)
                    if watcher.interrupted():
                        self.log.unfinished = True
                        break
            except PsolisaError as error:
                self.log.unfinished = True
                self.log.failures.append(error)
            return search.result()

    def _record(self, report: Progress, watcher: Watcher) -> None:
        for keeper in (self._recorder, self._plot):
            if keeper is not None:
                keeper.record(report)
        if self._snapshots is not None:
            with self.log.attempt():
                self._snapshots.record(report, watcher.interrupted)
                return
            watcher.say("A snapshot could not be written. The search goes on without them.")
            self._snapshots = None

    def _keep_resumed(self, scene: Path, watcher: Watcher) -> None:
        """Copy the resumed scene aside if an output is about to replace it."""
        if path := next((at for at in self._files if at != STDIO and same_file(at, scene)), None):
            with self.log.attempt():
                self.kept = kept = keep_copy(path, avoid=self._files)
                watcher.say(f"This run replaces {path}. The scene that was there is kept as {kept}")
            self.log.unfinished = self.kept is None  # with no copy, it must stay

    def _save(self, scene: Scene, watcher: Watcher) -> None:
        """The quickest first."""
        write_stills(self.log, scene, self.stills, watcher)
        if self._snapshots is not None:
            with self.log.attempt():
                self._snapshots.save(scene)
        if self._plot is not None:
            with self.log.attempt(self._plot.path):
                self._plot.save(self.log.place(self._plot.path))
        if self._recorder is not None:
            from psolisa.export.timelapse.reveal import revealed

            with watcher.working("pacing the time-lapse"):
                lapse = revealed(self._recorder.timeline(self._page), self._photo)
            write_timelapses(self.log, lapse, self._timelapses, watcher)
