"""A result as a file."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from psolisa import paper
from psolisa.errors import PsolisaError, check_choice, check_integer
from psolisa.export.timelapse import animate
from psolisa.export.timelapse.timeline import Timing
from psolisa.output_formats import MOVING, STILLS, Moving, Still, still_for
from psolisa.scene import Scene, formats
from psolisa.scene.model import first_shapes
from psolisa.scene.pen_order import in_pen_order
from psolisa.scene.sizes import page_of, sized
from psolisa.studio.request import typed_value
from psolisa.system.files import reason

FORMATS = [
    each for each in list[Still | Moving]([*STILLS.values(), *MOVING.values()]) if each.title
]
_PLOTTED = [ending for ending, each in STILLS.items() if each.plotted]
_MOVING = {each.ending: isinstance(each, Moving) for each in FORMATS}


@dataclass(frozen=True)
class Download:
    """A format, and the options of `psolisa render` that go with it."""

    ending: str
    output_size: paper.OutputSize | None = None
    dpi: int | None = None
    first: int | None = None
    duration: float | None = None

    @classmethod
    def read(cls, query: Mapping[str, str]) -> Self:
        ending = check_choice("the format", query.get("ending", ""), _MOVING)
        size = dpi = first = duration = None
        if "size" in query:
            size = paper.check_size("output-size", query["size"])
        if "dpi" in query:
            dpi = paper.check_dpi("dpi", typed_value(int, query["dpi"]))
        if "first" in query:
            first = check_integer("first", typed_value(int, query["first"]), 0)
        if "duration" in query and _MOVING[ending]:
            Timing.of(duration := typed_value(float, query["duration"]), None)
        paper.long_side(size, dpi)
        return cls(ending, size, dpi, first, duration)

    @property
    def flags(self) -> list[str]:
        given = {name: value for name, value in vars(self).items() if value is not None}
        del given["ending"]
        pairs = ((f"--{name.replace('_', '-')}", str(value)) for name, value in given.items())
        return [word for pair in pairs for word in pair]

    @property
    def as_drawn(self) -> bool:
        """Whether a search would write the same. Its time-lapse and its plot would differ."""
        return not self.flags and not _MOVING[self.ending] and self.ending not in _PLOTTED

    def contents(self, scene: Scene, scratch: Path | None) -> bytes:
        scene = sized(scene, self.output_size, self.dpi)
        scene = scene if self.first is None else first_shapes(scene, self.first)
        if not _MOVING[self.ending]:
            still_for(f"this{self.ending}", max(page_of(scene).pixels))
            return formats.to_bytes(scene, self.ending)
        try:
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                animate(
                    scene, path := Path(folder, f"time-lapse{self.ending}"), duration=self.duration
                )
                return path.read_bytes()
        except OSError as error:
            raise PsolisaError(f"cannot make a time-lapse: {reason(error)}") from error


def offered() -> list[dict[str, Any]]:
    named = ({key: getattr(each, key) for key in ("ending", "title", "use")} for each in FORMATS)
    return [each | {"moving": _MOVING[each["ending"]]} for each in named]


def remarks(scene: Scene) -> dict[str, Any]:
    """The formats that cannot hold this scene, and those that spoil it, each with the reason."""
    unfit = {ending: formats.scene_refusal(ending, scene) for ending in _MOVING}
    for ending in _PLOTTED:
        if not unfit[ending] and in_pen_order(scene) is not scene:
            unfit[ending] = "a plotter finishes each pen in turn. Switch on pen-order"
    warnings = {ending: formats.warning(ending, scene) for ending in _MOVING}
    return {
        name: {ending: why for ending, why in reasons.items() if why}
        for name, reasons in (("unfit", unfit), ("warnings", warnings))
    }
