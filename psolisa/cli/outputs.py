"""Checking and writing the files that a command was asked for."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.cli.terminal import progress_bar, say
from psolisa.errors import PsolisaError, UsageError
from psolisa.system.files import check_writable, reason, same_file

if TYPE_CHECKING:
    from psolisa.scene import Scene
    from psolisa.timelapse.timeline import Timeline

STDIO = Path("-")
DEFAULT_ENDINGS = (".svg", ".png", ".json")
_TIMELAPSE_ONLY = (".gif", ".apng", ".mp4", ".webm")  # formats that hold only time-lapses


def destinations(names: Iterable[str] | None, stem: str, usual: Sequence[str]) -> list[Path]:
    """The files that were named, once each. A folder stands for STEM with each usual ending."""
    if stem.lower().endswith(".geometrize"):  # or its scene file would take that format's name
        stem = "-".join(stem.rsplit(".", 1))
    paths = []
    for name in names or ():
        if _is_folder(name):
            paths += [Path(name, stem + ending) for ending in usual]
        else:
            paths.append(Path(name))
    return list(dict.fromkeys(paths))


def _is_folder(name: str) -> bool:
    return name.endswith(("/", os.sep)) or (name != "-" and os.path.isdir(name))  # noqa: PTH112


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


def check_destinations(
    outputs: Sequence[Path], inputs: Iterable[Path | None], extras: Sequence[Path] = ()
) -> None:
    """Refuse, before any work, outputs that clash or cannot be written.

    `outputs` are stills, where naming one twice does no harm. Each of `extras` must stand alone.
    """
    files = [path for path in outputs if path != STDIO]
    for extra in extras:
        for path in files:
            if same_file(path, extra):
                raise UsageError(f"two outputs would both be {extra}. Rename one.")
        files.append(extra)
    for source in inputs:
        for path in files:
            if source is not None and same_file(path, source):
                raise UsageError(
                    f"writing {path} would overwrite an input. Choose another name or folder."
                )
    for path in files:
        check_writable(path)
    for path in files:
        if path.is_dir():
            raise UsageError(f"{path} is both an output and the folder of another. Rename one.")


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
