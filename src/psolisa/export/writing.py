"""Writing a command's stills and time-lapses, while someone may be watching."""

import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from psolisa.errors import PsolisaError
from psolisa.export.overwrite import STDIO
from psolisa.export.write_log import WriteLog
from psolisa.output_formats import STILLS, ending_of
from psolisa.system.files import reason, write_bytes

if TYPE_CHECKING:
    from psolisa.export.timelapse.timeline import Timeline
    from psolisa.scene import Scene


class Watcher(NamedTuple):
    """How long work talks to a person."""

    say: Callable[[str], None]
    progress: Callable[[], AbstractContextManager[Callable[[float, str], None]]]
    interrupted: Callable[[], bool] = lambda: False


def write_stills(log: WriteLog, scene: "Scene", paths: Sequence[Path]) -> None:
    """The scene file goes first, since it can make the others. Pixels are drawn meanwhile."""
    from concurrent.futures import ThreadPoolExecutor

    from psolisa.scene.formats import to_bytes

    painter = ThreadPoolExecutor(1)
    rasters = [path for path in paths if path != STDIO and STILLS[ending_of(path)].pixels]
    drawn = {path: painter.submit(to_bytes, scene, ending_of(path)) for path in rasters}
    painter.shutdown(wait=False)
    for path in sorted(paths, key=lambda path: (ending_of(path) != ".json", path in drawn)):
        with log.attempt(path):
            if path == STDIO:
                write_stdout(scene.to_svg())
                continue
            data = drawn.pop(path).result() if path in drawn else to_bytes(scene, ending_of(path))
            write_bytes(log.place(path), data)
            log.warn(path, scene)


def write_timelapses(
    log: WriteLog, lapse: "Timeline", paths: Sequence[Path], watcher: Watcher
) -> None:
    from psolisa.export.timelapse.formats import write

    told = False

    def watch(path: Path, fraction: float) -> None:
        nonlocal told
        if watcher.interrupted() and not told:
            told = True
            watcher.say("Finishing the time-lapse. Press Ctrl-C again to do without it.")
        show(fraction, f"{path.suffix} time-lapse")

    for path in paths:
        with watcher.progress() as show, log.attempt(path):
            write(replace(lapse, on_progress=partial(watch, path)), log.place(path))
            log.warn(path, lapse.scene(-1))


def write_stdout(text: str) -> None:
    try:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    except OSError as error:
        raise PsolisaError(f"cannot write to standard output: {reason(error)}") from error
