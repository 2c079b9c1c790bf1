"""Checking and writing the files that a command was asked for."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.errors import PsolisaError, UsageError
from psolisa.files import check_writable, reason, same_file

if TYPE_CHECKING:
    from psolisa.scene import Scene

STANDARD = Path("-")


def check_destinations(outputs: Sequence[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work, outputs that clash or cannot be written."""
    files = [path for path in outputs if path != STANDARD]
    for source in inputs:
        for path in files:
            if source is not None and same_file(path, source):
                raise UsageError(f"writing {path} would overwrite an input. Name another with -o.")
    for path in files:
        check_writable(path)


def write_stills(scene: "Scene", outputs: Sequence[Path], size: int | None = None) -> None:
    """Write every output that can be written, the scene file first, then report any failure."""
    failures = []
    for path in sorted(outputs, key=lambda path: path.suffix.lower() != ".json"):
        try:
            if path == STANDARD:
                write_data(scene.to_svg(size))
            else:
                scene.save(path, size)
        except PsolisaError as error:
            failures.append(error)
    if failures:
        raise failures[0]


def write_data(text: str) -> None:
    try:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    except OSError as error:
        raise PsolisaError(f"cannot write to standard output: {reason(error)}") from error
