"""One picture's search, from the names of its outputs to their files."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from psolisa.errors import PsolisaError, UsageError, check_integer
from psolisa.export.destinations import DEFAULT_ENDINGS, check_destinations, destinations
from psolisa.export.format_needs import check_shapes, stills_and_timelapses
from psolisa.export.overwrite import STDIO, OverwriteRule
from psolisa.export.own_files import is_plot
from psolisa.export.recording import Recording
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import Watcher, write_stills
from psolisa.scene.formats import to_bytes
from psolisa.search.problem import Problem
from psolisa.search.progress import Result
from psolisa.search.run import Search
from psolisa.styles.table import style_for
from psolisa.system.files import keep_copy, same_file


class Wanted(NamedTuple):
    """The options of `psolisa approximate` that ask for files."""

    outputs: Sequence[str]
    timelapses: Sequence[str]
    plot: str | None
    duration: float | None
    fps: int | None
    snapshot_every: int | None
    snapshot_dir: Path | None


@dataclass(frozen=True)
class Outcome:
    result: Result
    files: list[Path]  # that were written
    snapshots: Path | None
    kept: Path | None  # a copy of the resumed scene


class PictureRun:
    """It checks the names at once, and the rest before the search starts."""

    def __init__(self, image: Path, wanted: Wanted, long_side: int) -> None:
        self._stem = stem = "stdin" if image == STDIO else image.stem
        self._wanted, self.log = wanted, WriteLog()
        paths = destinations(wanted.outputs or ["output/"], stem, DEFAULT_ENDINGS)
        self.stills, moving = stills_and_timelapses(paths, long_side)
        moving += destinations(wanted.timelapses, stem, [".gif"])
        self._timelapses = list(dict.fromkeys(moving))
        self._plots = destinations(
            [] if wanted.plot is None else [wanted.plot], stem, ["-error.png"]
        )
        self._files = [*self.stills, *self._timelapses, *self._plots]
        if not moving and (wanted.duration is not None or wanted.fps is not None):
            raise UsageError("--duration and --fps shape a time-lapse. Add --timelapse PATH.")
        if wanted.snapshot_every is not None:
            check_integer("snapshot-every", wanted.snapshot_every, 1)
        elif wanted.snapshot_dir is not None:
            raise UsageError("--snapshot-dir needs snapshots to hold. Add --snapshot-every N.")

    def prepare(
        self, problem: Problem, inputs: Sequence[Path | None], originals: Collection[object]
    ) -> Recording:
        """Check that all can be written. `run` belongs inside the block that this returns."""
        wanted, self._problem = self._wanted, problem
        check_shapes(self.stills, problem.resumed, problem.settings)
        self._recording = recording = Recording(self.log)
        recording.add_timelapses(self._timelapses, wanted.duration, wanted.fps, problem.blank)
        recording.add_plot(self._plots[0] if self._plots else None)
        named = [*wanted.outputs, *wanted.timelapses, *filter(None, [wanted.plot])]
        rule = OverwriteRule(named, inputs, originals, lambda at: at in self._plots and is_plot(at))
        check_destinations(self.stills, rule, [*self._timelapses, *self._plots])
        if (every := wanted.snapshot_every) is not None:
            folder = wanted.snapshot_dir or Path("output", f"{self._stem}-snapshots")
            is_named = wanted.snapshot_dir is not None
            recording.add_snapshots(every, folder, problem.first_step, self._files, named=is_named)
        return recording

    def run(self, watcher: Watcher, resumed_file: Path | None) -> Outcome:
        """Whatever stops the search, the work so far is saved. Failures are left in the log."""
        log, result = self.log, self._search(watcher)
        kept = None if log.unfinished else self._keep_resumed(resumed_file, watcher)
        write_stills(log, result.scene, self.stills)
        self._recording.save(result.scene, watcher)
        if not log.files([*self.stills, *self._timelapses]):
            log.rescue(to_bytes(result.scene, ".json"))
        return Outcome(result, log.files(self._files), self._recording.snapshot_folder, kept)

    def _search(self, watcher: Watcher) -> Result:
        noun = self._problem.noun
        with Search(style_for(self._problem)) as search, watcher.progress() as show:
            try:
                for report in search:
                    show(report.fraction, f"{report.triangles:,} {noun}, {report.psnr:.2f} dB")
                    self._recording.record(report, watcher)
                    if watcher.interrupted():
                        self.log.unfinished = True
                        break
            except PsolisaError as error:
                self.log.unfinished = True
                self.log.failures.append(error)
            return search.result()

    def _keep_resumed(self, scene: Path | None, watcher: Watcher) -> Path | None:
        """Copy the resumed scene aside if an output is about to replace it."""
        same = (path for path in self._files if scene and path != STDIO and same_file(path, scene))
        if (path := next(same, None)) is None:
            return None
        with self.log.attempt():
            kept = keep_copy(path, avoid=self._files)
            watcher.say(f"This run replaces {path}. The scene that was there is kept as {kept}")
            return kept
        self.log.unfinished = True  # with no copy, it must stay
        return None
