"""The bytes of a file that the studio holds: in memory until they are saved, and then on disk."""

import hashlib
import os
from pathlib import Path

from psolisa.system.files import read_bytes

Contents = bytes | Path


def read(contents: Contents) -> bytes:
    return contents if isinstance(contents, bytes) else read_bytes(contents)


def is_missing(contents: Contents | None) -> bool:
    return isinstance(contents, Path) and not os.path.isfile(contents)  # noqa: PTH113, as Path's can raise


def fingerprint(*parts: bytes) -> str:
    """A short name that only the same contents get."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:8]
