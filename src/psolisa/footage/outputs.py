"""What the name of a video's output asks for, and whether that can be written."""

import contextlib
import os
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from psolisa.encoders import ffmpeg
from psolisa.errors import UsageError, unknown_format
from psolisa.limits import MAX_FPS, MAX_GIF_FPS
from psolisa.outputs.paths import check_destinations, is_folder
from psolisa.system.files import StrPath, relative_path, same_file

FOLDER, SEQUENCE = "/", ".png"
_ENDINGS = (".mp4", ".webm", ".gif", ".mov", SEQUENCE)
_NUMBER = re.compile(r"#+|%(?:0([1-9]))?d")  # as editors and as ffmpeg write it
_FRAME_NAME = r"[0-9]{6}\.(json|svg)"


@dataclass(frozen=True)
class Output:
    path: Path
    kind: str  # an ending, or FOLDER

    @classmethod
    def named(cls, name: StrPath) -> "Output":
        path = Path(name)
        if is_folder(name) or (not path.suffix and str(name) != "-"):  # such as .frames
            return cls(path, FOLDER)
        if (kind := path.suffix.lower()) not in _ENDINGS:
            raise unknown_format(path, _ENDINGS, ", or in / for a folder of frames")
        if kind == SEQUENCE and not _NUMBER.search(path.stem):
            path = path.with_stem(f"{path.stem}-######")
        return cls(path, kind)

    def seen_from(self, folder: Path) -> str:
        """A name that stays the same if both are moved together."""
        return relative_path(self.path, folder)

    def file_of(self, number: int) -> Path:
        """In a sequence."""
        before, digits, after = self._pattern()
        return self.path.with_name(f"{before}{number:0{digits}d}{after}")

    def has_frames(self) -> bool:
        """Whether another run's frames are there, and would be mixed with this one's."""
        folder, name = self.path, _FRAME_NAME
        if self.kind == SEQUENCE:
            before, _, after = self._pattern()
            folder, name = self.path.parent, f"{re.escape(before)}[0-9]+{re.escape(after)}"
        with contextlib.suppress(OSError):
            names = os.listdir(folder) if self.kind in (FOLDER, SEQUENCE) else []  # noqa: PTH208
            return any(re.fullmatch(name, each, re.IGNORECASE) for each in names)
        return False

    def _pattern(self) -> tuple[str, int, str]:
        name = self.path.name
        *_, mark = _NUMBER.finditer(name)
        return name[: mark.start()], mark[0].count("#") or int(mark[1] or 1), name[mark.end() :]


def named_outputs(names: Iterable[StrPath]) -> list[Output]:
    if not (outputs := list(dict.fromkeys(map(Output.named, names)))):
        raise UsageError("a video needs an output")
    return outputs


def most_fps(outputs: Sequence[Output]) -> int:
    return MAX_GIF_FPS if any(output.kind == ".gif" for output in outputs) else MAX_FPS


def check_paths(outputs: Sequence[Output], inputs: Sequence[StrPath | None]) -> None:
    folders = [output.path for output in outputs if output.kind == FOLDER]
    files = [output.path for output in outputs if output.kind != FOLDER]
    check_destinations([], inputs, files, folders)
    for output in outputs:
        if output.kind == SEQUENCE and inputs[0] and same_file(output.path.parent, inputs[0]):
            raise UsageError(f"{output.path} is among the source's frames. Use another folder.")


def check_outputs(
    outputs: Sequence[Output], shape: tuple[int, int], begun: Collection[Output] = ()
) -> None:
    """Fail now, not after a long search. Those that this very run has `begun` may have frames."""
    for output in outputs:
        if output.kind in ffmpeg.CODECS:
            ffmpeg.check(output.path, shape)
        if output not in begun and output.has_frames():
            raise UsageError(
                f"{output.path} has another run's frames. Move them, or name another folder. "
                "If that run was stopped, --resume carries it on."
            )
