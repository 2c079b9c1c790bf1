"""Writing several outputs so that one that fails costs no other."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.errors import PsolisaError
from psolisa.export.overwrite import place_for_unfinished
from psolisa.output_formats import ending_of
from psolisa.system.files import SavedElsewhereError, write_bytes
from psolisa.system.shell import command_line

if TYPE_CHECKING:
    from psolisa.scene.model import SceneData


class WriteLog:
    def __init__(self) -> None:
        self.written: list[Path] = []
        self.renamed: dict[Path, Path] = {}  # those written under another name
        self.notes: list[str] = []
        self.failures: list[BaseException] = []
        self.unfinished = False  # the work was stopped, and so must replace nothing
        self._beside: dict[Path, Path] = {}

    def place(self, path: Path, replaceable: Callable[[Path], bool] = lambda path: False) -> Path:
        """Where to write an output, inside its `attempt`."""
        if self.unfinished and (place := place_for_unfinished(path, replaceable)) != path:
            self._beside[path] = place
        return self._beside.get(path, path)

    @contextlib.contextmanager
    def attempt(self, path: Path | None = None) -> Iterator[None]:
        """Note whether the block wrote its file, and carry on either way."""
        try:
            yield
        except SavedElsewhereError as error:
            self.notes.append(str(error))
            if path is not None and error.saved_as is not None:
                self.written.append(path)
                self.renamed[path] = error.saved_as
        except PsolisaError as error:
            self.failures.append(error)
        except MemoryError:
            advice = "Try a smaller --output-size."
            self.failures.append(PsolisaError(f"out of memory for {path or 'a file'}. {advice}"))
        else:
            self.written += [] if path is None else [path]
            if path in self._beside:
                self.renamed[path] = place = self._beside[path]
                self.notes.append(f"{path} is kept as it was. The unfinished work is in {place}")

    def warn(self, path: Path, scene: "SceneData") -> None:
        """Note anything unexpected that the file's format does to the scene."""
        from psolisa.scene import formats

        if why := formats.warning(ending_of(path), scene):
            self.notes.append(f"Warning: in {path}, {why}")

    def files(self, order: Sequence[Path] | None = None) -> list[Path]:
        """Where the outputs that were written are now."""
        paths = self.written if order is None else order
        return [self.renamed.get(path, path) for path in paths if path in self.written]

    def rescue(self, scene: bytes) -> None:
        """Put the scene file of a search that has no output wherever it will go, and say where."""
        import tempfile

        for folder in (tempfile.gettempdir, Path.home, Path.cwd):
            with contextlib.suppress(OSError, RuntimeError, PsolisaError):
                path = Path(folder(), f"psolisa-rescued-{os.urandom(4).hex()}.json")
                write_bytes(path, scene)
                line = command_line("psolisa", "render", path, "-o", "art.png")
                self.notes.append(f"No output could be written, but the scene is safe. Run: {line}")
                return
        self.notes.append("No output could be written, and no other folder would take the scene.")
