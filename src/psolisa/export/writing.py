"""Writing a command's stills and time-lapses, while someone may be watching."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from psolisa.errors import PsolisaError
from psolisa.export.overwrite import STDIO
from psolisa.export.write_log import WriteLog
from psolisa.output_formats import STILLS, Still, ending_of
from psolisa.system.files import reason

if TYPE_CHECKING:
    from psolisa.export.timelapse.timeline import Timeline
    from psolisa.scene import Scene


Show = Callable[[float | None, str], None]  # takes the fraction done, if known, and a status

_MUCH_MEMORY = 1e9  # bytes


class Watcher(NamedTuple):
    """How long work talks to a person."""

    say: Callable[[str], None]
    progress: Callable[[bool], AbstractContextManager[Show]]  # takes whether only if it is slow
    interrupted: Callable[[], bool] = lambda: False

    @contextmanager
    def working(self, status: str) -> Iterator[Callable[[float], None]]:
        """For what is mostly quick. It yields a function that takes the fraction done."""
        with self.progress(True) as show:
            show(None, status)
            yield lambda fraction: show(fraction, status)


def memory_warning(name: object, still: Still, pixels: float) -> str | None:
    if (memory := still.memory * pixels) <= _MUCH_MEMORY:
        return None
    return (
        f"Warning: {name} needs about {memory / 1e9:.1f} GB of memory. "
        "A PNG or a JPEG of this size needs little."
    )


def write_stills(log: WriteLog, scene: "Scene", paths: Sequence[Path], watcher: Watcher) -> None:
    """The scene file goes first, since it can make the others."""
    from psolisa.scene import formats
    from psolisa.scene.sizes import page_of

    for path in sorted(paths, key=lambda path: ending_of(path) != ".json"):
        with log.attempt(path):
            if path == STDIO:
                write_stdout(scene.to_svg())
                continue
            still = STILLS[ending_of(path)]
            if warning := memory_warning(path, still, math.prod(page_of(scene).pixels)):
                watcher.say(warning)
            with watcher.working(f"{still.ending} file") as on_progress:
                formats.write(scene, log.place(path), still.ending, on_progress)
                log.warn(path, scene)


def write_timelapses(
    log: WriteLog, lapse: "Timeline", paths: Sequence[Path], watcher: Watcher
) -> None:
    from psolisa.export.timelapse.formats import write

    told = False

    def watch(fraction: float) -> None:
        nonlocal told
        if watcher.interrupted() and not told:
            told = True
            watcher.say("Finishing the time-lapse. Press Ctrl-C again to do without it.")
        show(fraction)

    for path in paths:
        with watcher.working(f"{path.suffix} time-lapse") as show, log.attempt(path):
            write(replace(lapse, on_progress=watch), log.place(path))
            log.warn(path, lapse.scene(-1))


def write_stdout(text: str) -> None:
    try:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    except OSError as error:
        raise PsolisaError(f"cannot write to standard output: {reason(error)}") from error
