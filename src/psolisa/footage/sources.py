"""Telling which kind of footage a name leads to."""

import os
import re
import stat
from pathlib import Path

from psolisa.errors import PsolisaError, UsageError
from psolisa.footage import animated_picture as animation
from psolisa.footage.clip import Clip
from psolisa.footage.folder import Folder
from psolisa.footage.video_file import Movie
from psolisa.picture.formats import HEAD_BYTES, UnreadableError, identify
from psolisa.system.file_types import is_video
from psolisa.system.files import StrPath, reason
from psolisa.system.shell import command_line

_PLAYLIST = re.compile(rb"\W*(EXTM3U|ffconcat|playlist\]|v=0\s)|.*<MPD", re.DOTALL)


def open_clip(source: StrPath) -> Clip:
    if not isinstance(source, str | os.PathLike):
        raise UsageError(f"a video must be a path, not {type(source).__name__}")
    try:
        return _open(Path(source))
    except (UnreadableError, OSError) as error:
        name = os.fspath(source)
        why = "it is an address. Download the video first" if "://" in name else reason(error)
        raise PsolisaError(f"cannot read {name}: {why}") from error


def _open(path: Path) -> Clip:
    if "\0" in str(path):
        raise UnreadableError("a file name cannot hold a null character")
    if path.is_dir():
        return Folder(path)
    if not stat.S_ISREG(path.stat().st_mode):
        raise UnreadableError("a video is read more than once, so it must be a regular file")
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise UnreadableError("it is empty")
    if _PLAYLIST.match(head):  # for the sake of the message: Movie could not follow one
        raise UnreadableError("it is a playlist, which only names other files. Give the video")
    try:
        kind = identify(head)
    except UnreadableError:
        return Movie(path)
    if kind.name in animation.KINDS:
        if (clip := animation.Animation(path, kind)).count > 1:
            return clip
    elif is_video(path):  # Motion JPEG starts with a JPEG's signature
        return Movie(path)
    line = command_line("psolisa", "approximate", path)
    raise UsageError(f"{path} is a still picture. Run: {line}")
