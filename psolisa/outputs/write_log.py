"""Writing several outputs so that one that fails costs no other."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from psolisa.errors import PsolisaError


class WriteLog:
    def __init__(self) -> None:
        self.written: list[Path] = []
        self.failures: list[BaseException] = []

    @contextlib.contextmanager
    def attempt(self, path: Path | None = None) -> Iterator[None]:
        """Note whether the block wrote its file, and carry on either way."""
        try:
            yield
        except PsolisaError as error:
            self.failures.append(error)
        except MemoryError:
            advice = "Try a smaller --output-size."
            self.failures.append(PsolisaError(f"out of memory for {path or 'a file'}. {advice}"))
        else:
            self.written += [] if path is None else [path]
