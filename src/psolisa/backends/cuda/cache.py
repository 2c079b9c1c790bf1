"""The folder that keeps what is slow to make. Everything works without it."""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.system.files import write_bytes
from psolisa.system.locks import try_lock

_DIGEST_BYTES = 32
_PATIENCE_SECONDS = 300


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "psolisa")


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` returns, from the cache if it is there and whole. Only one process makes it."""
    entry = cache_folder() / name
    if data := _read(entry):
        return data
    with try_lock(entry.with_suffix(".lock"), _PATIENCE_SECONDS):
        if data := _read(entry):
            return data
        data = make()
        with contextlib.suppress(PsolisaError):
            write_bytes(entry, hashlib.sha256(data).digest() + data)
    return data


def _read(entry: Path) -> bytes | None:
    with contextlib.suppress(OSError):
        stored = entry.read_bytes()
        if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
            return stored[_DIGEST_BYTES:]
    return None
