"""Checking and writing the files that a command was asked for."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.cli.terminal import progress_bar, say
from psolisa.errors import PsolisaError, UsageError
from psolisa.outputs.paths import STDIO
from psolisa.system.files import reason

if TYPE_CHECKING:
    from psolisa.scene import Scene
    from psolisa.timelapse.timeline import Timeline

_TIMELAPSE_ONLY = (".gif", ".apng", ".mp4", ".webm")  # formats that hold only time-lapses


def stills_and_timelapses(paths: Sequence[Path], size: int | None) -> tuple[list[Path], list[Path]]:
    """Sort outputs by their endings, and refuse those that are neither."""
    from psolisa.scene.formats import STILL_FORMATS, check_format

    timelapses = [path for path in paths if path.suffix.lower() in _TIMELAPSE_ONLY]
    stills = [path for path in paths if path not in timelapses]
    for path in stills:
        if path.suffix.lower() in STILL_FORMATS:
            check_format(path, size)
        elif path != STDIO:
            raise UsageError(
                f"cannot tell the format of {path}: end it in {', '.join(STILL_FORMATS)}; "
                f"in {', '.join(_TIMELAPSE_ONLY)} for a time-lapse; or in / for a folder"
            )
    return stills, timelapses


def check_shapes(paths: Sequence[Path], refusal: Callable[[str], str | None]) -> None:
    """Refuse a still if `refusal`, given its extension, says why it cannot hold the shapes."""
    from psolisa.scene.formats import extension_of

    for path in paths:
        if why := refusal(extension_of(path)):
            raise UsageError(f"cannot write {path}: {why}")


class Delivery:
    """Writes outputs so that one that fails costs no other."""

    def __init__(self) -> None:
        self.written: list[Path] = []
        self.failures: list[PsolisaError] = []

    def attempt(self, write: Callable[[], None], path: Path | None = None) -> bool:
        try:
            write()
        except PsolisaError as error:
            self.failures.append(error)
        except MemoryError:
            advice = "Try a smaller --output-size."
            self.failures.append(PsolisaError(f"out of memory for {path or 'a file'}. {advice}"))
        else:
            self.written += [] if path is None else [path]
            return True
        return False

    def stills(self, scene: "Scene", paths: Sequence[Path], size: int | None = None) -> None:
        """The scene file goes first, since the others can be made from it."""
        from psolisa.scene.formats import extension_of

        for path in sorted(paths, key=lambda path: extension_of(path) != ".json"):
            self.attempt(partial(_write_still, scene, path, size), path)

    def timelapses(
        self,
        lapse: "Timeline",
        paths: Sequence[Path],
        interrupted: Callable[[], bool] = lambda: False,
        *,
        quiet: bool,
    ) -> None:
        from dataclasses import replace

        from psolisa.timelapse.formats import write

        told = False

        def watch(path: Path, fraction: float) -> None:
            nonlocal told
            if interrupted() and not told:
                told = True
                say("Finishing the time-lapse. Press Ctrl-C again to do without it.")
            show(fraction, f"{path.suffix} time-lapse")

        for path in paths:
            with progress_bar(quiet=quiet) as show:
                watched = replace(lapse, on_progress=partial(watch, path))
                self.attempt(partial(write, watched, path), path)

    def announce(self, *, quiet: bool) -> None:
        """Name what was written, then what was not."""
        files = [str(path) for path in self.written if path != STDIO]
        if files and not quiet:
            say(f"Wrote {', '.join(files)}")
        self.raise_failures()

    def raise_failures(self) -> None:
        for failure in self.failures[:-1]:
            say(f"error: {failure}")
        if self.failures:
            raise self.failures[-1]


def _write_still(scene: "Scene", path: Path, size: int | None) -> None:
    if path == STDIO:
        write_data(scene.to_svg(size))
    else:
        scene.save(path, size)


def write_data(text: str) -> None:
    try:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    except OSError as error:
        raise PsolisaError(f"cannot write to standard output: {reason(error)}") from error
