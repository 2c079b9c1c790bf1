"""Making one result, and the commands that would make it again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.data import rows_of
from psolisa.search.api import approximate
from psolisa.search.progress import Progress, Result
from psolisa.studio.brush import mask_file
from psolisa.studio.downloads import refusals
from psolisa.studio.request import RunRequest, flags
from psolisa.studio.upload import Upload, fingerprint
from psolisa.system.shell import command_line

_OUTPUT = Path("output")


class Commands(NamedTuple):
    """Searches that each resume the one before, and the files they read besides the picture."""

    earlier: tuple[str, ...]  # whole commands
    last: tuple[str | Path, ...]  # words, still without an output. Empty if it cannot be repeated
    files: dict[str, bytes | Scene]


@dataclass(frozen=True, eq=False)
class RunResult:
    id: str
    picture: Upload
    request: RunRequest
    search: Result
    history: Commands

    @property
    def name(self) -> str:
        """No other result has it, so a command cannot pick up an older download by mistake."""
        return f"{self.picture.stem}-{self.id}"

    @property
    def files(self) -> dict[str, bytes | Scene]:
        """What the command reads."""
        if not self.history.last:
            return {f"{self.name}.json": self.search.scene}
        return {self.picture.name: self.picture.data, **self.history.files}

    def command_lines(self, ending: str = ".svg") -> tuple[str, ...]:
        words = self.history.last or ("render", Path(f"{self.name}.json"))
        output = _OUTPUT / f"{self.name}{ending}"
        return *self.history.earlier, command_line("psolisa", *words, "-o", output)

    def resumed(self, words: list[str | Path], files: dict[str, bytes | Scene]) -> Commands:
        """The history of a search that starts from this result."""
        scene = Path(f"{self.name}.json")
        if not self.history.last:
            return Commands((), (*words, "--resume", scene), self.files | files)
        last = *words, "--resume", _OUTPUT / scene
        return Commands(self.command_lines(".json"), last, self.history.files | files)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "name": self.name,
            "picture": self.picture.id,
            "settings": self.request.texts,
            "strokes": [stroke._asdict() for stroke in self.request.strokes],
            "count": len(self.search.scene),
            "psnr": self.search.psnr,
            "notes": self.search.notes,
            "faces": self.search.faces,
            "palette": self.search.scene.details["settings"]["palette"],
            "outputSize": self.search.scene.details["output_size"],
            "unfit": refusals(self.search.scene),
            "command": "\n".join(self.command_lines()),
            "repeatable": bool(self.history.last),
            "files": list(self.files),
        }


def run_search(
    picture: Upload, request: RunRequest, start: RunResult | None, watch: Callable[[Progress], bool]
) -> RunResult:
    """Search until the end, or until `watch` returns True."""
    values, mask = dict(request.values), _mask(picture, request)
    files: dict[str, bytes | Scene] = {}
    if mask is not None:
        values.pop("focus", None)  # the mask holds it
        files[f"{picture.stem}-mask-{fingerprint(mask)}.png"] = mask
    stopped = False

    def callback(progress: Progress) -> bool:
        nonlocal stopped
        stopped = watch(progress)
        return stopped

    resume = None if start is None else start.search.scene
    result = approximate(picture.data, mask=mask, resume=resume, callback=callback, **values)

    words: list[str | Path] = ["approximate", Path(picture.name), *flags(values)]
    for name in files:
        words += ["--mask", Path(name)]
    if stopped or "time_limit" in values:  # no command would stop at the same step
        history = Commands((), (), {})
    else:
        history = start.resumed(words, files) if start else Commands((), tuple(words), files)
    asked = repr((picture.id, words, start and start.id, stopped))
    identity = fingerprint(asked.encode(), rows_of(result.scene).tobytes())
    return RunResult(identity, picture, request, result, history)


def _mask(picture: Upload, request: RunRequest) -> bytes | None:
    settings = Settings(**request.values)
    faces = picture.faces if settings.finds_faces else []
    return mask_file(request.strokes, picture.size, faces, settings.boxes)
