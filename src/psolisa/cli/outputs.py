"""Writing the files that a command was asked for, and saying how that went."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.cli.terminal import progress_bar, say
from psolisa.errors import PsolisaError, UsageError, unknown_format
from psolisa.outputs.overwrite import STDIO
from psolisa.outputs.write_log import WriteLog
from psolisa.system.files import reason, write_bytes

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
            more = f"; in {', '.join(_TIMELAPSE_ONLY)} for a time-lapse; or in / for a folder"
            raise unknown_format(path, STILL_FORMATS, more)
    return stills, timelapses


def check_shapes(paths: Sequence[Path], refusal: Callable[[str], str | None]) -> None:
    """Refuse a still if `refusal`, given its extension, says why it cannot hold the shapes."""
    from psolisa.scene.formats import extension_of

    for path in paths:
        if why := refusal(extension_of(path)):
            raise UsageError(f"cannot write {path}: {why}")


def write_stills(log: WriteLog, scene: "Scene", paths: Sequence[Path]) -> None:
    """The scene file goes first, since it can make the others. Pixels are drawn meanwhile."""
    from concurrent.futures import ThreadPoolExecutor

    from psolisa.scene.formats import RASTER_FORMATS, extension_of, to_bytes

    painter = ThreadPoolExecutor(1)
    rasters = [path for path in paths if extension_of(path) in RASTER_FORMATS]
    drawn = {path: painter.submit(to_bytes, scene, extension_of(path)) for path in rasters}
    painter.shutdown(wait=False)
    for path in sorted(paths, key=lambda path: (extension_of(path) != ".json", path in drawn)):
        with log.attempt(path):
            if path == STDIO:
                write_stdout(scene.to_svg())
            elif path in drawn:
                write_bytes(log.place(path), drawn.pop(path).result())
                log.warn(path, scene)
            else:
                write_bytes(log.place(path), to_bytes(scene, extension_of(path)))


def write_timelapses(
    log: WriteLog,
    lapse: "Timeline",
    paths: Sequence[Path],
    quiet: bool,
    interrupted: Callable[[], bool] = lambda: False,
) -> None:
    from psolisa.timelapse.formats import write

    told = False

    def watch(path: Path, fraction: float) -> None:
        nonlocal told
        if interrupted() and not told:
            told = True
            say("Finishing the time-lapse. Press Ctrl-C again to do without it.")
        show(fraction, f"{path.suffix} time-lapse")

    for path in paths:
        with progress_bar(quiet=quiet) as show, log.attempt(path):
            write(replace(lapse, on_progress=partial(watch, path)), log.place(path))
            log.warn(path, lapse.scene(-1))


def say_written(paths: Sequence[Path], quiet: bool = False) -> None:
    if (files := [str(path) for path in paths if path != STDIO]) and not quiet:
        say(f"Wrote {', '.join(files)}")


def say_interrupted(log: WriteLog, so_far: str = "The frames so far are") -> None:
    saved = f"{so_far} saved" if log.unfinished else "The work was complete, and is saved"
    say("Interrupted." if log.failures else f"Interrupted. {saved}.")


def raise_failures(log: WriteLog) -> None:
    """Show each error, and end the command with the last."""
    errors = [error for error in log.failures if not isinstance(error, KeyboardInterrupt)]
    for error in errors[:-1]:
        say(f"error: {error}")
    if errors:
        raise errors[-1]


def report(log: WriteLog, quiet: bool) -> None:
    for note in log.notes:
        say(note)
    say_written(log.files(), quiet)
    raise_failures(log)


def write_json(summary: object) -> None:
    write_stdout(json.dumps(summary, default=str) + "\n")


def write_stdout(text: str) -> None:
    try:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    except OSError as error:
        raise PsolisaError(f"cannot write to standard output: {reason(error)}") from error
