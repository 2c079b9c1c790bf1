"""The subject model's file: one that the user names, the cached one, or else a download."""

import contextlib
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.system.extras import require
from psolisa.system.files import read_bytes, reason, write_bytes
from psolisa.system.locks import try_lock

VARIABLE = "PSOLISA_SUBJECT_MODEL"
# U²-Net-P (Qin et al. 2020, Apache-2.0), where rembg publishes it.
ADDRESS = "https://github.com/danielgatis/rembg/releases/download/v0.0.0/u2netp.onnx"
SHA256 = "309c8469258dda742793dce0ebea8e6dd393174f89934733ecc8b14c76f4ddd8"
LENGTH = 4_574_861
PURPOSE = "finding the subject"

_SILENCE_SECONDS = 30
_LOCK_SECONDS = 300  # after which a second download does no harm
_BLOCK = 1 << 16


def cache_path() -> Path:
    folders = require("platformdirs", "cut-out", PURPOSE)
    return Path(folders.user_cache_dir("psolisa", appauthor=False), "u2netp.onnx")


def model_file() -> Path:
    """Download it if need be. A file that the user names may hold other weights."""
    if named := os.environ.get(VARIABLE):
        if not os.path.isfile(path := Path(named).expanduser()):  # noqa: PTH113, as Path's can raise
            raise PsolisaError(f"{VARIABLE} names {named}, which is not a file")
        return path
    if is_whole(path := cache_path()):
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _failure(f"cannot make {path.parent}: {reason(error)}", path) from error
    with try_lock(path.with_suffix(".lock"), _LOCK_SECONDS):
        if not is_whole(path):  # another process may have fetched it meanwhile
            write_bytes(path, _download(path))
    return path


def is_whole(path: Path) -> bool:
    try:
        return hashlib.sha256(read_bytes(path, LENGTH + 1)).hexdigest() == SHA256
    except PsolisaError:
        return False


def _download(path: Path) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    data = bytearray()
    try:
        with _progress_bar() as show, urlopen(ADDRESS, timeout=_SILENCE_SECONDS) as response:
            while len(data) <= LENGTH and (block := response.read(_BLOCK)):
                data += block
                show(len(data))
            cut_short = bool(response.length)
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", None)
        raise _failure(reason(cause if isinstance(cause, OSError) else error), path) from error
    if cut_short and len(data) < LENGTH:
        raise _failure(f"the connection was cut after {len(data):,} of {LENGTH:,} bytes", path)
    if hashlib.sha256(data).hexdigest() != SHA256:
        raise _failure("what arrived has the wrong checksum", path)
    return bytes(data)


def _failure(why: str, path: Path) -> PsolisaError:
    return PsolisaError(
        f"cannot download the model that finds the subject: {why}.\n"
        f"Try again, or fetch {ADDRESS}\n"
        f"and save it as {path}\n"
        f"If you keep it elsewhere, name the file in the environment variable {VARIABLE}."
    )


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the bytes so far, and draws on a terminal and nowhere else."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda done: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress

    columns = BarColumn(24), "Downloading the model that finds the subject", DownloadColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=LENGTH)
        yield lambda done: bar.update(task, completed=done)
