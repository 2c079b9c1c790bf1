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
from psolisa.studio.downloads import unfit
from psolisa.studio.order import Order, flags
from psolisa.studio.upload import Upload, fingerprint
from psolisa.system.shell import command_line

_OUTPUT = Path("output")


class Recipe(NamedTuple):
    """Searches that each resume the one before, and the files they read besides the picture."""

    earlier: tuple[str, ...]  # whole commands
    last: tuple[str | Path, ...]  # words, still without an output. Empty if it cannot be repeated
    files: dict[str, bytes | Scene]


@dataclass(frozen=True, eq=False)
class Work:
    id: str
    picture: Upload
    order: Order
    result: Result
    recipe: Recipe

    @property
    def name(self) -> str:
        """No other result has it, so a command cannot pick up an older download by mistake."""
        return f"{self.picture.stem}-{self.id}"

    @property
    def files(self) -> dict[str, bytes | Scene]:
        """What the command reads."""
        if not self.recipe.last:
            return {f"{self.name}.json": self.result.scene}
        return {self.picture.name: self.picture.data, **self.recipe.files}

    def commands(self, ending: str = ".svg") -> tuple[str, ...]:
        words = self.recipe.last or ("render", Path(f"{self.name}.json"))
        output = _OUTPUT / f"{self.name}{ending}"
        return *self.recipe.earlier, command_line("psolisa", *words, "-o", output)

    def resumed(self, words: list[str | Path], files: dict[str, bytes | Scene]) -> Recipe:
        """The recipe of a search that starts from this result."""
        scene = Path(f"{self.name}.json")
        if not self.recipe.last:
            return Recipe((), (*words, "--resume", scene), self.files | files)
        last = *words, "--resume", _OUTPUT / scene
        return Recipe(self.commands(".json"), last, self.recipe.files | files)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "name": self.name,
            "picture": self.picture.id,
            "settings": self.order.texts,
            "strokes": [stroke._asdict() for stroke in self.order.strokes],
            "count": len(self.result.scene),
            "psnr": self.result.psnr,
            "notes": self.result.notes,
            "faces": self.result.faces,
            "palette": self.result.scene.details["settings"]["palette"],
            "outputSize": self.result.scene.details["output_size"],
            "unfit": unfit(self.result.scene),
            "command": "\n".join(self.commands()),
            "repeatable": bool(self.recipe.last),
            "files": list(self.files),
        }


def make(
    picture: Upload, order: Order, start: Work | None, watch: Callable[[Progress], bool]
) -> Work:
    """Search until the end, or until `watch` returns True."""
    values, mask = dict(order.values), _mask(picture, order)
    files: dict[str, bytes | Scene] = {}
    if mask is not None:
        values.pop("focus", None)  # the mask holds it
        files[f"{picture.stem}-mask-{fingerprint(mask)}.png"] = mask
    stopped = False

    def callback(progress: Progress) -> bool:
        nonlocal stopped
        stopped = watch(progress)
        return stopped

    resume = None if start is None else start.result.scene
    result = approximate(picture.data, mask=mask, resume=resume, callback=callback, **values)

    words: list[str | Path] = ["approximate", Path(picture.name), *flags(values)]
    for name in files:
        words += ["--mask", Path(name)]
    if stopped or "time_limit" in values:  # a hand or a clock ended it, at no step that has a name
        recipe = Recipe((), (), {})
    else:
        recipe = Recipe((), tuple(words), files) if start is None else start.resumed(words, files)
    asked = repr((picture.id, words, start and start.id, stopped))
    return Work(
        fingerprint(asked.encode(), rows_of(result.scene).tobytes()), picture, order, result, recipe
    )


def _mask(picture: Upload, order: Order) -> bytes | None:
    settings = Settings(**order.values)
    faces = picture.faces if settings.finds_faces else []
    return mask_file(order.strokes, picture.size, faces, settings.boxes)
