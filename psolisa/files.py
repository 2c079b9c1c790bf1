"""Writing files so that each one is either whole or untouched."""

import contextlib
import os
from collections.abc import Iterator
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
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise OSError(f"{path.parent} is a file, not a folder") from None
    return real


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
            scratch.chmod(real.stat().st_mode)
        scratch.replace(real)


def write_bytes(path: StrPath, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def check_writable(path: StrPath) -> None:
    """Fail now, not after a long search, if `path` cannot be written."""
    with _scratch_beside(Path(path)) as (scratch, _):
        scratch.touch()


def same_file(first: StrPath, second: StrPath) -> bool:
    """Whether two names, which need not exist yet, lead to one file."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
