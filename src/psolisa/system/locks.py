"""Keeping two processes from doing the same work."""

import contextlib
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def try_lock(path: Path, wait: float = 0) -> Iterator[bool]:
    """Yield False if another process has the lock. It ends with this process, even a killed one."""
    import filelock

    lock, taken = filelock.FileLock(path, mode=0o666, fallback_to_soft=False), False
    try:
        lock.acquire(wait)
    except (OSError, NotImplementedError) as error:  # some disks have no locks, so go on without
        taken = isinstance(error, filelock.Timeout)
    try:
        yield not taken
    finally:
        if lock.is_locked:
            with contextlib.suppress(OSError):  # on Windows, releasing it does this
                path.unlink()
            lock.release()
