"""Writing files so that each one is either whole or untouched."""

import contextlib
import errno
import os
import stat
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import BinaryIO

from psolisa.errors import PsolisaError
from psolisa.output_formats import ending_of
from psolisa.system.scratch_files import clear_stale_parts, part_name
from psolisa.system.windows import name_refusal

StrPath = str | os.PathLike[str]

_RETRY_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # a virus scanner lets go in less than this
_WINDOWS_MAX_NAME = 255  # a whole path may be little longer, unless long paths are switched on
_LONGEST_STEM = 220  # bytes, which leaves room for a word and an ending
_UNSUPPORTED = errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP


class SavedElsewhereError(PsolisaError):
    """A file could not be replaced, so what was meant for it is in `saved_as`."""

    def __init__(self, message: str, saved_as: Path | None = None) -> None:
        super().__init__(message)
        self.saved_as = saved_as


def reason(error: Exception) -> str:
    """Say what went wrong without repeating the file name."""
    return str(getattr(error, "strerror", None) or error)


def real_path(path: StrPath) -> Path:
    """The absolute path, through any links. Windows raises for a device, or too long a name."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return Path(path).absolute()


def relative_path(path: StrPath, folder: StrPath) -> str:
    """From the folder, so that the two can be moved together."""
    try:
        return Path(os.path.relpath(real_path(path), real_path(folder))).as_posix()
    except ValueError:  # on another Windows drive
        return str(real_path(path))


def _destination(path: Path) -> Path:
    """Make the folder, and return the real file: a rename would replace a link, not its target."""
    if sys.platform == "win32" and (why := name_refusal(path)):
        raise OSError(why)
    real = real_path(path)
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
    with contextlib.suppress(OSError):
        new.chmod(old.st_mode)


def _too_long(error: OSError) -> bool:
    """Windows reports this as a missing file, or as a bad argument."""
    name = str(error.filename2 or error.filename)
    vague = error.errno in (errno.ENOENT, errno.EINVAL, errno.ENAMETOOLONG)
    return sys.platform == "win32" and vague and len(name) > _WINDOWS_MAX_NAME


def _in_use(error: OSError) -> bool:
    """Windows and network shares refuse to replace a file that another program has open."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def move_over(source: Path, target: Path) -> None:
    """Rename, waiting a moment for any program that has either file open."""
    for pause in _RETRY_PAUSES:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not _in_use(error):
                raise
        time.sleep(pause)
    source.replace(target)


def names_beside(path: Path, word: str) -> Iterator[Path]:
    """For a.json and "old": a.old.json, a.old-2.json and so on. Each names the same format."""
    cut = len(path.name) - len(ending_of(path))
    stem, ending = path.name[:cut], path.name[cut:]
    while len(os.fsencode(stem)) > _LONGEST_STEM:
        stem = stem[:-1]
    yield path.with_name(f"{stem}.{word}{ending}")
    yield from (path.with_name(f"{stem}.{word}-{number}{ending}") for number in count(2))


def free_name(
    path: Path, word: str, is_free: Callable[[Path], bool] = lambda name: not os.path.lexists(name)
) -> Path:
    return next(filter(is_free, names_beside(path, word)))


def flush_to_disk(descriptor: int) -> None:
    """Some network shares cannot, which is no reason to throw the file away."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


@contextlib.contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """Yield a hidden name for what will become `path`. Whatever still has it afterwards goes."""
    scratch = None
    try:
        scratch = _destination(path).with_name(part_name())
        yield scratch
    except OSError as error:
        why = "its path is too long for Windows" if _too_long(error) else reason(error)
        raise PsolisaError(f"cannot write {path}: {why}") from error
    finally:
        if scratch is not None:
            with contextlib.suppress(OSError):
                scratch.unlink()


def put_in_place(scratch: Path, path: Path) -> None:
    real = real_path(path)
    with scratch.open("rb+") as file:
        flush_to_disk(file.fileno())
    if real.exists():
        _copy_permissions(scratch, real.stat())
    try:
        move_over(scratch, real)
    except OSError as error:
        if not _in_use(error):
            raise
        other = free_name(real if path.is_symlink() else path, "new")
        move_over(scratch, other)
        message = f"{path} is in use by another program, so the new one is saved as {other}"
        raise SavedElsewhereError(message, other) from error


@contextlib.contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block ends well."""
    with scratch_beside(Path(path)) as scratch:
        yield scratch
        put_in_place(scratch, Path(path))


def open_to_read(path: StrPath) -> BinaryIO:
    if sys.platform == "win32" and not os.path.isfile(path):  # noqa: PTH113, as Path's can raise
        if os.path.isdir(path):  # noqa: PTH112
            raise IsADirectoryError(errno.EISDIR, "Is a directory")  # not "Permission denied"
        if why := name_refusal(Path(path)):  # reading con.png would wait for the keyboard
            raise OSError(why)
    return Path(path).open("rb")


def read_up_to(file: BinaryIO, most: int) -> bytes:
    """`file.read(most)` first takes that much memory, however short the file is."""
    blocks = []
    while block := file.read(min(most, 1 << 20)):
        blocks.append(block)
        most -= len(block)
    return b"".join(blocks)


def read_bytes(path: StrPath, most: int | None = None) -> bytes:
    try:
        with open_to_read(path) as file:
            return file.read() if most is None else read_up_to(file, most)
    except OSError as error:
        raise PsolisaError(f"cannot read {path}: {reason(error)}") from error
    except MemoryError:
        raise PsolisaError(f"cannot read {path}: out of memory. Shrink it first") from None


def write_bytes(path: StrPath, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def check_writable(path: StrPath) -> None:
    """Fail now, not after a long search, if `path` cannot be written."""
    with scratch_beside(Path(path)) as scratch:
        real = real_path(path)
        clear_stale_parts(real.parent)
        scratch.touch()
        # Only the disk knows how long a name may be.
        size = len(real.name if sys.platform == "win32" else os.fsencode(real.name))
        probe = scratch.with_name(scratch.name.ljust(size, "_"))
        try:
            probe.touch()
        finally:
            with contextlib.suppress(OSError):
                probe.unlink()


def keep_copy(path: Path, avoid: Sequence[Path] = ()) -> Path:
    """Copy a.json to the first free name of a.old.json, a.old-2.json..., and return that."""
    original = real_path(path) if path.is_symlink() else path

    def is_free(name: Path) -> bool:
        return not os.path.lexists(name) and not any(same_file(name, other) for other in avoid)

    copy = free_name(original, "old", is_free)
    with replacing(copy) as scratch:
        scratch.write_bytes(original.read_bytes())
        _copy_permissions(scratch, original.stat())
    return copy


def same_file(first: StrPath, second: StrPath) -> bool:
    """Whether two names, which need not exist yet, lead to one file."""
    try:
        return Path(first).samefile(second)
    except OSError:
        one, other = real_path(first), real_path(second)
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
