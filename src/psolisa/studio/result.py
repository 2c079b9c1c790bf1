"""A finished drawing, with all that is needed to carry on from it or to make it again."""

import functools
import time
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from psolisa import defaults
from psolisa.errors import PsolisaError
from psolisa.paper import follows_picture
from psolisa.scene import Scene
from psolisa.scene.formats import scene_file
from psolisa.scene.ink import is_pen_drawing
from psolisa.scene.model import SceneData
from psolisa.scene.sizes import saved_size, timelapse_page
from psolisa.studio.downloads import Download, remarks
from psolisa.studio.request import RunRequest
from psolisa.studio.stored_bytes import Contents, is_missing, read
from psolisa.studio.upload import Upload
from psolisa.system.shell import command_line

_PUT_BACK = "Put that file back, or delete this result."


class Step(NamedTuple):
    """One search, as a command."""

    name: str  # of its result
    words: tuple[str, ...]  # after psolisa, and still without an output


class History(NamedTuple):
    """Searches that each resume the one before. There are none if no command could repeat it."""

    steps: tuple[Step, ...]
    files: dict[str, Contents]  # that they read, besides the picture


@dataclass(frozen=True, eq=False)
class RunResult:
    id: str
    picture: Upload
    request: RunRequest
    scene_file: Contents
    history: History
    facts: dict[str, Any]  # for the page, so that listing the results reads no scene
    made: float  # seconds since 1970

    @classmethod
    def of(
        cls,
        id: str,
        picture: Upload,
        request: RunRequest,
        scene: Scene,
        history: History,
        **facts: Any,
    ) -> Self:
        facts = {"psnr": None, "notes": [], "faces": None, **facts, **remarks(scene)}
        facts |= {
            "count": len(scene),
            "blurred": is_pen_drawing(scene),
            "outputSize": saved_size(scene)[0],
            "movingSize": max(timelapse_page(scene).pixels),
            "crop": crop_of(scene),
        }
        facts["palette"] = (scene.settings or {}).get("palette")
        text = scene_file.encode(scene)
        return cls(id, picture, request, text, history, facts, time.time())

    @property
    def name(self) -> str:
        """No other result has it, so a command cannot pick up an older download by mistake."""
        return f"{self.picture.stem}-{self.id}"

    @property
    def scene(self) -> Scene:
        name = str(self.scene_file) if self.saved else self.name
        try:
            return _parsed(read(self.scene_file), name)
        except PsolisaError as error:
            raise PsolisaError(f"{error}. {_PUT_BACK}") from error

    @property
    def losses(self) -> list[str]:
        """For the user, a line on each of its files that has gone from the disk."""
        picture, needed = self.picture, self.history.files.values()
        remedies: list[tuple[list[Contents | None], str]] = [
            ([self.scene_file], _PUT_BACK),
            ([picture.data, picture.preview], f"Open {picture.name} again to put it back."),
            (list(needed), "This result's command and Add more need it."),
        ]
        return [
            f"{file!s} is missing. {remedy}"
            for files, remedy in remedies
            for file in files
            if is_missing(file)
        ]

    @property
    def saved(self) -> bool:
        return not isinstance(self.scene_file, bytes)

    @property
    def files(self) -> dict[str, Contents]:
        """What the commands read."""
        if not self.history.steps or self.picture.data is None:
            return {f"{self.name}.json": self.scene_file}
        return {self.picture.name: self.picture.data, **self.history.files}

    @property
    def scene_path(self) -> str:
        """Where a command finds the scene."""
        return f"output/{self.name}.json" if self.history.steps else as_word(f"{self.name}.json")

    def command(self, download: Download) -> str:
        """The lines that write the very bytes of this download."""
        steps, output = self.history.steps, f"output/{self.name}{download.ending}"
        lines = [[*words, "-o", f"output/{name}.json"] for name, words in steps]
        if steps and download.as_drawn:
            lines[-1][-1] = output
        else:
            if output == self.scene_path:  # which render would refuse to overwrite
                output = f"output/{self.name}-copy.json"
            lines.append(["render", self.scene_path, *download.flags, "-o", output])
        return "\n".join(command_line("psolisa", *words) for words in lines)

    @property
    def _long_side(self) -> int:
        settings = self.request.settings
        if follows_picture(settings.output_size) and type(self.facts.get("outputSize")) is int:
            return int(self.facts["outputSize"])
        return settings.long_side

    @functools.cached_property
    def summary(self) -> dict[str, Any]:
        return {
            **self.facts,
            "id": self.id,
            "name": self.name,
            "picture": self.picture.id,
            "settings": self.request.texts,
            "lengthScale": self._long_side / defaults.OUTPUT_SIZE,  # for a look's lengths
            "strokes": [stroke.summary for stroke in self.request.strokes],
            "command": self.command(Download(".svg")),
            "repeatable": bool(self.history.steps),
            "files": list(self.files),
            "saved": self.saved,
        }


def as_word(name: str) -> str:
    """A file's name, such that no command takes it for an option."""
    return f"./{name}" if name.startswith("-") else name


def crop_of(scene: SceneData) -> list[float]:
    """Left, top, width and height, as shares of the whole picture."""
    return list(scene.crop.on((1, 1)).box) if scene.crop else [0, 0, 1, 1]


@functools.lru_cache(4)
def _parsed(data: bytes, name: str) -> Scene:
    return Scene.of(scene_file.from_bytes(data, name))
