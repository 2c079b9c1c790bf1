"""Listing the files under a folder, one at a time."""

import mimetypes
import os
import stat
from collections.abc import Callable, Iterator
from pathlib import Path

from psolisa.system.files import real_path, reason, same_file


def files_under(root: Path, avoid: Path, fail: Callable[[str], None]) -> Iterator[Path]:
    """Yield regular files in no set order. Hidden names and the folder `avoid` are left out.

    Links are followed, unless they lead back to or above a folder on the way to them.
    """
    pending: list[tuple[Path, tuple[Path, ...]]] = [(root, ())]
    while pending:
        folder, above = pending.pop()
        real = real_path(folder)
        if above and (same_file(real, avoid) or any(seen.is_relative_to(real) for seen in above)):
            continue
        try:
            with os.scandir(folder) as entries:
                for entry in entries:
                    if entry.name.startswith("."):
                        continue
                    path = folder / entry.name
                    try:
                        mode = entry.stat().st_mode
                    except OSError as error:  # mostly a broken link
                        if isinstance(error, PermissionError) or _named_like_picture(path):
                            fail(f"cannot read {path}: {reason(error)}")
                        continue
                    if stat.S_ISDIR(mode):
                        pending.append((path, (*above, real)))
                    elif stat.S_ISREG(mode):
                        yield path
        except OSError as error:
            fail(f"cannot read the folder {folder}: {reason(error)}")


def _named_like_picture(path: Path) -> bool:
    return (mimetypes.guess_type(path.name)[0] or "").startswith("image/")
