"""What a run records as it goes: snapshots, time-lapses and the error plot."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.errors import UsageError
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import Watcher, write_timelapses
from psolisa.system.files import real_path, same_file

if TYPE_CHECKING:
    from psolisa.export.error_plot import ErrorPlot
    from psolisa.export.snapshots import Snapshots
    from psolisa.export.timelapse.recorder import Recorder
    from psolisa.scene import Scene
    from psolisa.search.progress import Progress


class Recording(ExitStack):
    """Each `add_` method checks its options. Nothing is imported for those not given."""

    def __init__(self, log: WriteLog) -> None:
        super().__init__()
        self._log = log
        self._snapshots: Snapshots | None = None
        self._recorder: Recorder | None = None
        self._plot: ErrorPlot | None = None
        self._timelapses: Sequence[Path] = ()
        self.snapshot_folder: Path | None = None

    def add_timelapses(
        self, paths: Sequence[Path], duration: float | None, fps: int | None, blank: "Scene"
    ) -> None:
        if not paths:
            return
        from psolisa.export.timelapse.formats import check_format
        from psolisa.export.timelapse.recorder import Recorder
        from psolisa.export.timelapse.timeline import Timing
        from psolisa.scene.sizes import output_pixels

        timing = Timing.of(duration, fps)
        for path in paths:
            check_format(path, timing, output_pixels(blank))
        self._timelapses, self._recorder = paths, Recorder(timing)

    def add_plot(self, path: Path | None) -> None:
        if path is not None:
            from psolisa.export.error_plot import ErrorPlot

            self._plot = ErrorPlot(path)

    def add_snapshots(
        self, every: int, folder: Path, first_step: int, outputs: Sequence[Path], *, named: bool
    ) -> None:
        from psolisa.export.snapshots import Snapshots, is_snapshot_in, reserve_folder

        real = real_path(folder)
        for path in outputs:
            if any(same_file(path, place) for place in (real, *real.parents)):
                raise UsageError(f"{path} is both an output and a snapshot folder. Rename one.")
        with ExitStack() as held:
            folder = held.enter_context(reserve_folder(folder, or_next=not named))
            for path in outputs:
                if is_snapshot_in(folder, path):
                    raise UsageError(f"{path} could be a snapshot's name too. Choose another.")
            self.push(held.pop_all())
        self.snapshot_folder, self._snapshots = folder, Snapshots(folder, every, first_step)

    def record(self, progress: "Progress", watcher: Watcher) -> None:
        for keeper in (self._recorder, self._plot):
            if keeper is not None:
                keeper.record(progress)
        if (snapshots := self._snapshots) is None:
            return
        with self._log.attempt():
            snapshots.record(progress, watcher.interrupted)
            return
        watcher.say("A snapshot could not be written. The search goes on without them.")
        self._snapshots = None

    def save(self, scene: "Scene", watcher: Watcher) -> None:
        """Write what is left to write, the quickest first."""
        if (snapshots := self._snapshots) is not None:
            with self._log.attempt():
                snapshots.save(scene)
        if self._plot is not None:
            with self._log.attempt(self._plot.path):
                self._plot.save(self._log.place(self._plot.path))
        if self._recorder is not None:
            from psolisa.export.timelapse.pacing import pace
            from psolisa.scene.sizes import output_pixels

            lapse = pace(self._recorder.scenes, self._recorder.timing, output_pixels(scene))
            write_timelapses(self._log, lapse, self._timelapses, watcher)
