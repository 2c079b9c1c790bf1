"""Snapshot folders: 000100.json and 000100.png, and so on, all from one run."""

import contextlib
import os
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from pathlib import Path

from psolisa.errors import PsolisaError, UsageError
from psolisa.scene import formats
from psolisa.scene.model import SceneData
from psolisa.search.progress import Progress
from psolisa.system.files import StrPath, check_writable, real_path, reason, same_file
from psolisa.system.locks import try_lock

VIDEO_TIMING = ".psolisa-video"  # no .json, which programs would take for one more scene
_NAME = re.compile(r"[0-9]{6,}\.(json|png)", re.IGNORECASE)


class Snapshots:
    """Saves a search's scene whenever its step is a multiple of `every`."""

    def __init__(self, folder: Path, every: int, first_step: int) -> None:
        self.folder, self._every, self._seen = folder, every, first_step

    def record(self, progress: Progress, interrupted: Callable[[], bool]) -> None:
        due = (self._seen // self._every + 1) * self._every
        self._seen = progress.iteration
        for step in range(due, progress.iteration + 1, self._every):
            if interrupted():  # one batch can hold hundreds
                return
            self.save(progress.scene_at(step))

    def save(self, scene: SceneData) -> None:
        for extension in ("json", "png"):  # the scene first, since it can redraw the picture
            formats.save(scene, self.folder / f"{scene.iteration:06d}.{extension}")


@contextlib.contextmanager
def reserve_folder(folder: Path, outputs: Sequence[Path] = (), *, or_next: bool) -> Iterator[Path]:
    """Reserve a folder that has no snapshots: this one or, if allowed, FOLDER-2, FOLDER-3..."""
    real = real_path(folder)
    for path in outputs:
        if any(same_file(path, place) for place in (real, *real.parents)):
            raise UsageError(f"{path} is both an output and a snapshot folder. Rename one.")
    for attempt in count(1):
        choice = folder if attempt == 1 else folder.with_name(f"{folder.name}-{attempt}")
        if or_next and os.path.isfile(choice):  # noqa: PTH113, since Path.is_file can raise
            continue
        try:
            choice.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            why = "it is a file" if isinstance(error, FileExistsError) else reason(error)
            raise PsolisaError(f"cannot make the folder {choice}: {why}") from error
        with try_lock(choice / ".psolisa-snapshots.lock") as alone:
            if alone and not _snapshots_in(choice):
                for path in (path for path in outputs if is_snapshot_in(choice, path)):
                    raise UsageError(f"{path} could be a snapshot's name too. Choose another.")
                check_writable(choice / "000000.json")
                yield choice
                return
        if not or_next:
            raise UsageError(
                f"{folder} has another run's snapshots. Move them, or name another --snapshot-dir."
            )


def scene_files(folder: Path) -> list[Path]:
    """A folder's scene files, in the order of their steps."""
    if files := [path for path in _snapshots_in(folder) if path.suffix.lower() == ".json"]:
        return sorted(files, key=lambda path: int(path.stem))
    advice = "Make some with --snapshot-every."
    raise PsolisaError(f"{folder} has no snapshots such as 000100.json. {advice}")


def is_video_folder(folder: Path) -> bool:
    """A video's frames are named as snapshots are, but have an SVG beside each and not a PNG."""
    return any(os.path.lexists(folder / name) for name in (VIDEO_TIMING, "000001.svg"))


def is_snapshot_in(folder: StrPath, path: StrPath) -> bool:
    """Whether `path` is, or could become, one of the folder's snapshots."""
    real = real_path(path)
    return bool(_NAME.fullmatch(real.name)) and same_file(real.parent, folder)


def _snapshots_in(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if _NAME.fullmatch(path.name)]
    except OSError as error:
        raise PsolisaError(f"cannot read the folder {folder}: {reason(error)}") from error
