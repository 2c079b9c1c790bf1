"""The hidden files that outputs are written to, and clearing those that a killed process left."""

import contextlib
import os
import re
import time
import zlib
from pathlib import Path

from psolisa.system.processes import is_running, machine_name

_NAME = re.compile(r"\.psolisa-(?:([0-9a-f]{8})-([0-9]{1,9})-)?[0-9a-f]{8,12}(?:-sound)?\.part_*")
_ABANDONED = 3600  # seconds without a write, if the process that wrote it cannot be asked after


def part_name() -> str:
    """It says which process on which machine is writing it."""
    return f".psolisa-{_machine()}-{os.getpid()}-{os.urandom(4).hex()}.part"


def clear_stale_parts(folder: Path) -> None:
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if found := _NAME.fullmatch(entry.name):
                with contextlib.suppress(OSError):
                    if _is_stale(Path(entry), found[1], found[2]):
                        Path(entry).unlink()


def _is_stale(path: Path, machine: str | None, process: str) -> bool:
    if machine == _machine():
        return not is_running(int(process))
    return time.time() - path.stat().st_mtime > _ABANDONED


def _machine() -> str:
    return f"{zlib.crc32(os.fsencode(machine_name())):08x}"
