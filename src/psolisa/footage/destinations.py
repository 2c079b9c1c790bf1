"""What the name of a video's output asks for, and whether that can be written."""

import contextlib
import os
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from psolisa.errors import PsolisaError, UsageError, unknown_format
from psolisa.export.destinations import check_destinations, is_folder
from psolisa.export.encoders import ffmpeg
from psolisa.export.overwrite import OverwriteRule
from psolisa.footage.journal import ENDING
from psolisa.limits import MAX_FPS
from psolisa.output_formats import MOVING, VIDEOS, check_side
from psolisa.system.files import StrPath, real_path, relative_path, same_file
from psolisa.system.locks import try_lock

FOLDER, SEQUENCE = "/", ".png"
_NUMBER = re.compile(r"#+|%(?:0([1-9]))?d")  # as editors and as ffmpeg write it
_FRAME_NAME = r"([0-9]{6})\.(json|svg)"
_LONGEST_NAME = 230  # bytes, which leaves room for the endings of a journal and its lock


@dataclass(frozen=True)
class Output:
    path: Path
    kind: str  # an ending, or FOLDER

    @classmethod
    def named(cls, name: StrPath) -> "Output":
        path = Path(name)
        if is_folder(name) or (not path.suffix and str(name) != "-"):  # such as .frames
            return cls(path, FOLDER)
        if (kind := path.suffix.lower()) not in VIDEOS:
            raise unknown_format(path, VIDEOS, ", or in / for a folder of frames")
        if kind == SEQUENCE and not _NUMBER.search(path.stem):
            path = path.with_stem(f"{path.stem}-######")
        return cls(path, kind)

    def seen_from(self, folder: Path) -> str:
        """A name that stays the same if both are moved together."""
        return relative_path(self.path, folder)

    @property
    def is_one_file(self) -> bool:
        return self.kind not in (FOLDER, SEQUENCE)

    def name_beside(self, ending: str) -> Path:
        """For a file that goes with this output while it is unfinished."""
        path = self.path / "video" if self.kind == FOLDER else self.path
        name = os.fsencode(path.name)[:_LONGEST_NAME].decode(errors="ignore")
        return path.with_name(name + ending)

    def file_of(self, number: int) -> Path:
        """In a sequence, or the scene file in a folder."""
        if self.kind == FOLDER:
            return self.path / f"{number:06d}.json"
        before, digits, after = self._pattern()
        return self.path.with_name(f"{before}{number:0{digits}d}{after}")

    def frame_numbers(self) -> list[int]:
        """Of the frames that are there now, in order."""
        folder, name = self.path, _FRAME_NAME
        if self.kind == SEQUENCE:
            before, _, after = self._pattern()
            folder, name = self.path.parent, f"{re.escape(before)}([0-9]+){re.escape(after)}"
        with contextlib.suppress(OSError):
            names = [] if self.is_one_file else os.listdir(folder)  # noqa: PTH208
            found = (re.fullmatch(name, each, re.IGNORECASE) for each in names)
            return sorted({int(each[1]) for each in found if each})
        return []

    def _pattern(self) -> tuple[str, int, str]:
        name = self.path.name
        *_, mark = _NUMBER.finditer(name)
        return name[: mark.start()], mark[0].count("#") or int(mark[1] or 1), name[mark.end() :]


def named_outputs(names: Iterable[StrPath]) -> list[Output]:
    if not (outputs := list(dict.fromkeys(map(Output.named, names)))):
        raise UsageError("a video needs an output")
    return outputs


def most_fps(outputs: Sequence[Output]) -> int:
    return min(MOVING[each.kind].most_fps if each.kind in MOVING else MAX_FPS for each in outputs)


def need_transparency(outputs: Sequence[Output]) -> bool:
    """Whether any of them must know, before the first frame, if a later one is transparent."""
    return any(each.kind in (FOLDER, *ffmpeg.WITH_ALPHA) for each in outputs)


def check_paths(outputs: Sequence[Output], source: Path, rule: OverwriteRule) -> None:
    folders = [output.path for output in outputs if output.kind == FOLDER]
    files = [output.path for output in outputs if output.kind != FOLDER]
    check_destinations([], rule, files, folders)
    for output in outputs:
        if output.kind == SEQUENCE and same_file(output.path.parent, source):
            raise UsageError(f"{output.path} is among the source's frames. Use another folder.")


def check_outputs(
    outputs: Sequence[Output],
    frame_size: tuple[int, int],
    begun: Collection[Output] = (),
    advice: str = "",
) -> None:
    """Fail now, not after a long search. Those that this very run has `begun` may have frames."""
    for output in outputs:
        if output.is_one_file:
            check_side(form := MOVING[output.kind], output.path, max(frame_size))
            if form.ffmpeg:
                ffmpeg.check(output.path, frame_size)
        if output not in begun and output.frame_numbers():
            why = f"{output.path} has another run's frames. Move them, or name another folder."
            raise UsageError(why + advice)


class Locks(contextlib.ExitStack):
    """Keeps other runs from the outputs, under whatever name they know them."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        super().__init__()
        self._held: set[Path] = set()
        with contextlib.ExitStack() as undo:
            undo.push(self)
            for output in outputs:
                first = output.file_of(1) if output.kind == SEQUENCE else output.path
                self.add(Output(real_path(first), output.kind).name_beside(ENDING), output.path)
            undo.pop_all()

    def add(self, journal: Path, name: Path) -> None:
        """A lock is named after the journal that would lie there."""
        if (lock := real_path(journal.with_name(f".{journal.name}.lock"))) not in self._held:
            if not self.enter_context(try_lock(lock)):
                raise PsolisaError(f"another run is writing {name} just now")
            self._held.add(lock)
