"""Short texts that tell whether files hold what they held before, wherever they are now."""

import contextlib
import io
import os
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from psolisa.errors import PsolisaError
from psolisa.system.files import StrPath, open_to_read, reason

_END_BYTES = 1 << 16
_MOST_READ = 1 << 30  # bytes, which take about a second


def quick_digest(file: StrPath | bytes) -> str | None:
    """The length, and a checksum of both ends. None for a pipe, or a file that cannot be read."""
    if not isinstance(file, bytes) and not os.path.isfile(file):  # noqa: PTH113, as Path's can raise
        return None
    try:
        with io.BytesIO(file) if isinstance(file, bytes) else open_to_read(file) as opened:
            head, length = opened.read(_END_BYTES), opened.seek(0, os.SEEK_END)
            opened.seek(max(0, length - _END_BYTES))
            return f"{length}-{zlib.crc32(head + opened.read()):08x}"
    except OSError:
        return None


def sampled_digest(paths: Sequence[Path], blocks: int, size: int) -> str:
    """Of evenly spaced blocks, however large the files are. It can miss a small edit."""
    import hashlib

    digest = hashlib.sha256()
    for path in paths:
        with _reading(path) as file:
            digest.update(str(length := file.seek(0, os.SEEK_END)).encode())
            count = min(blocks, -(-length // size))
            for block in range(count):
                file.seek(max(0, length - size) * block // max(1, count - 1))
                digest.update(file.read(size))
    return digest.hexdigest()[:32]


def clip_digest(path: Path) -> str:
    """As a journal and a folder of frames record their source."""
    return sampled_digest([path], 256, 1 << 16)


def thorough_digest(paths: Sequence[Path]) -> str:
    """Misses no edit. Of every byte, or, past a gigabyte, of the times when they were changed."""
    total = contents = times = 0
    for path in paths:
        with _reading(path) as file:
            status = os.fstat(file.fileno())
            total += status.st_size
            times = zlib.crc32(f"{int(status.st_mtime)},".encode(), times)
            while total <= _MOST_READ and (block := file.read(1 << 20)):
                contents = zlib.crc32(block, contents)
    return f"{total}-{contents if total <= _MOST_READ else times:08x}"


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[BinaryIO]:
    try:
        with open_to_read(path) as file:
            yield file
    except OSError as error:
        raise PsolisaError(f"cannot read {path}: {reason(error)}") from error
