"""The one rule for when a command may replace a file.

1. What is being drawn from is never replaced: an input, or the original of a scene or a film.
2. Any other file is, if the user named it in full.
3. Under a name that PSOlisa chose, only a file that PSOlisa wrote is.
4. Unfinished work replaces nothing. It is saved beside what is there.
"""

import contextlib
import os
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from psolisa.system.digests import clip_digest, quick_digest
from psolisa.system.files import StrPath, free_name, real_path, same_file

STDIO = Path("-")
PARTIAL = "partial"  # art.mp4's unfinished work goes to art.partial.mp4


class OverwriteRule(NamedTuple):
    named: Collection[StrPath] = ()  # outputs, as the user gave them
    inputs: Sequence[StrPath | None] = ()
    originals: Collection[object] = ()  # digests, as scenes and folders of frames record them
    also_own: Callable[[Path], bool] = lambda path: False  # where a command knows better

    def refusal(self, path: Path) -> str | None:
        """Why nothing may be written there. None if it may."""
        advice = "Choose another name or folder."
        if any(_is_same(path, source) for source in filter(None, self.inputs)):
            return f"writing {path} would overwrite an input. {advice}"
        if not _has_contents(path):
            return None
        if self._is_original(path):
            return f"writing {path} would overwrite the original of this drawing. {advice}"
        if path in map(Path, self.named) or self.also_own(path):
            return None
        from psolisa.export.own_files import is_own

        if is_own(path):
            return None
        return (
            f"this would replace {path}, which is not as PSOlisa wrote it. Move it, or use another "
            "folder. To replace it, name it in full."
        )

    def _is_original(self, path: Path) -> bool:
        known = [each for each in self.originals if isinstance(each, str) and each]
        if not known or not os.access(path, os.R_OK):
            return False
        of_clips = any("-" not in each for each in known)
        return quick_digest(path) in known or (of_clips and clip_digest(path) in known)


def place_for_unfinished(
    path: Path, replaceable: Callable[[Path], bool] = lambda path: False
) -> Path:
    """`path` if nothing is there, or else a name beside it. `replaceable` knows earlier parts."""
    if path == STDIO or not _has_contents(path) or replaceable(path):
        return path
    path = real_path(path) if path.is_symlink() else path  # its scratch file is on that disk
    return free_name(path, PARTIAL, lambda name: not os.path.lexists(name) or replaceable(name))


def _has_contents(path: Path) -> bool:
    with contextlib.suppress(OSError):
        return path.is_file() and path.stat().st_size > 0
    return False


def _is_same(path: Path, source: StrPath) -> bool:
    if source != STDIO:
        return same_file(path, source)
    with contextlib.suppress(OSError):
        return os.path.samestat(os.fstat(0), path.stat())
    return False
