"""Writing files so that each one is either whole or untouched."""

import contextlib
import os
import stat
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from psolisa.errors import PsolisaError

StrPath = str | os.PathLike[str]


def reason(error: Exception) -> str:
    """Say what went wrong without repeating the file name."""
    return str(getattr(error, "strerror", None) or error)


def _destination(path: Path) -> Path:
    """Make the folder, and return the real file: a rename would replace a link, not its target."""
    real = Path(os.path.realpath(path))
    if real.is_dir():
        raise OSError("it is a folder")
    if real.exists() and not real.is_file():
        raise OSError("it is not a regular file")
    if real.exists() and not os.access(real, os.W_OK):
        raise OSError("it is read-only")
    if real.exists() and _only_owner_may_replace(real):
        raise OSError("it is another user's, in a shared folder where only they may replace it")
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise OSError(f"{path.parent} is a file, not a folder") from None
    return real


def _only_owner_may_replace(file: Path) -> bool:
    """In a sticky folder, such as /tmp, only an owner may replace a file, even a writable one."""
    if sys.platform == "win32":
        return False
    folder = file.parent.stat()
    may_replace = 0, folder.st_uid, file.stat().st_uid
    return bool(folder.st_mode & stat.S_ISVTX) and os.geteuid() not in may_replace


def _copy_permissions(new: Path, old: os.stat_result) -> None:
    """Copy a file's group, owner and mode, as far as this user and this disk allow."""
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):  # only root may do the second
            with contextlib.suppress(OSError):
                os.chown(new, owner, group)
    with contextlib.suppress(PermissionError):
        new.chmod(old.st_mode)


@contextlib.contextmanager
def _scratch_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    scratch = None
    try:
        real = _destination(path)
        scratch = real.with_name(f".psolisa-{os.urandom(6).hex()}.part")
        yield scratch, real
    except OSError as error:
        raise PsolisaError(f"cannot write {path}: {reason(error)}") from error
    finally:
        if scratch is not None:
            with contextlib.suppress(OSError):
                scratch.unlink()


@contextlib.contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block ends well."""
    with _scratch_beside(Path(path)) as (scratch, real):
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if real.exists():
            _copy_permissions(scratch, real.stat())
        scratch.replace(real)


def read_bytes(path: StrPath, most: int = -1) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise PsolisaError(f"cannot read {path}: {reason(error)}") from error
    except MemoryError:
        raise PsolisaError(f"cannot read {path}: out of memory. Shrink it first") from None


def write_bytes(path: StrPath, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def check_writable(path: StrPath) -> None:
    """Fail now, not after a long search, if `path` cannot be written."""
    with _scratch_beside(Path(path)) as (scratch, _):
        scratch.touch()


def keep_copy(path: Path, avoid: Sequence[Path] = ()) -> Path:
    """Copy a.json to the first free name of a.old.json, a.old-2.json..., and return that."""
    original = Path(os.path.realpath(path)) if path.is_symlink() else path
    marks = (".old" if number == 1 else f".old-{number}" for number in count(1))
    names = (original.with_stem(original.stem + mark) for mark in marks)
    copy = next(
        name
        for name in names
        if not os.path.lexists(name) and not any(same_file(name, other) for other in avoid)
    )
    with replacing(copy) as scratch:
        scratch.write_bytes(original.read_bytes())
        _copy_permissions(scratch, original.stat())
    return copy


def same_file(first: StrPath, second: StrPath) -> bool:
    """Whether two names, which need not exist yet, lead to one file."""
    try:
        return Path(first).samefile(second)
    except OSError:
        one, other = Path(os.path.realpath(first)), Path(os.path.realpath(second))
    if one == other:
        return True
    if folded(one) != folded(other) or not same_file(one.parent, other.parent):
        return False
    return one.name == other.name or _ignores_case(one.parent)


def folded(name: StrPath) -> bytes:
    """The same for names that macOS or Windows takes for one."""
    return os.fsencode(unicodedata.normalize("NFD", os.fspath(name)).casefold())


def _ignores_case(folder: Path) -> bool:
    """Ask the disk, since any system can mount either kind. A new folder is like its parent."""
    import tempfile

    try:
        nearest = next(place for place in (folder, *folder.parents) if place.is_dir())
        with tempfile.NamedTemporaryFile(dir=nearest, prefix=".psolisa-", suffix=".part") as probe:
            return os.path.lexists(nearest / Path(probe.name).name.upper())
    except (OSError, StopIteration):
        return False  # nothing can be written there, under either name
