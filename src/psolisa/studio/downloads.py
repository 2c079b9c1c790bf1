"""A result as a file."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from psolisa import paper, spellings
from psolisa.errors import PsolisaError, UsageError, check_choice, check_integer
from psolisa.export.timelapse import prepare
from psolisa.export.timelapse.formats import write
from psolisa.export.timelapse.sources import reframed_source
from psolisa.export.timelapse.timeline import Timing
from psolisa.options.reframing import reframing
from psolisa.output_formats import MOVING, STILLS, Moving, Still, still_for
from psolisa.scene import Scene, formats
from psolisa.scene.model import first_shapes
from psolisa.scene.pen_order import in_pen_order
from psolisa.scene.sizes import page_of
from psolisa.studio.upload import Upload
from psolisa.system.files import reason

FORMATS = [
    each for each in list[Still | Moving]([*STILLS.values(), *MOVING.values()]) if each.title
]
_PAGE = "margin", "bleed", "crop", "background"
_PLOTTED = [ending for ending, each in STILLS.items() if each.plotted]
_MOVING = {each.ending: isinstance(each, Moving) for each in FORMATS}


@dataclass(frozen=True)
class Download:
    """A format, and the options of `psolisa render` that go with it."""

    ending: str
    output_size: paper.OutputSize | None = None
    dpi: int | None = None
    margin: str | None = None
    bleed: str | None = None
    crop: str | None = None
    background: str | None = None
    first: int | None = None
    duration: float | None = None
    fps: float | None = None
    reveal: str | None = None  # the picture, as a command names it

    @classmethod
    def read(cls, query: Mapping[str, str], picture: str) -> Self:
        ending = check_choice("the format", query.get("ending", ""), _MOVING)
        size = dpi = first = duration = fps = None
        if "size" in query:
            size = paper.check_size("output-size", query["size"])
        if "dpi" in query:
            dpi = paper.check_dpi("dpi", query["dpi"])
        if "first" in query:
            first = check_integer("first", spellings.count(query["first"]), 0)
        reveal = picture if "reveal" in query and _MOVING[ending] else None
        if _MOVING[ending]:
            duration = spellings.seconds("duration", query.get("duration"))
            fps = spellings.rate("fps", query.get("fps"))
            Timing.of(duration, fps, reveal=bool(reveal))
        paper.long_side(size, dpi)
        page = {name: query.get(name) for name in _PAGE}
        reframing(**page)
        return cls(
            ending, size, dpi, **page, first=first, duration=duration, fps=fps, reveal=reveal
        )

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

    def contents(self, scene: Scene, picture: Upload, scratch: Path | None) -> bytes:
        asked = reframing(**{name: getattr(self, name) for name in ("output_size", "dpi", *_PAGE)})
        scene = scene if self.first is None else first_shapes(scene, self.first)
        if not _MOVING[self.ending]:
            scene = asked.of(scene, plotted=self.ending in _PLOTTED)
            still_for(f"this{self.ending}", max(page_of(scene).pixels))
            return formats.to_bytes(scene, self.ending)
        if self.reveal and picture.data is None:
            raise UsageError("this scene came without its picture. Add that to reveal it.")
        photo, full_size = picture.original() if self.reveal else None, bool(self.output_size)
        timing = Timing.of(self.duration, self.fps, reveal=photo is not None)
        source = reframed_source(scene, asked, timing)
        try:
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                path = Path(folder, f"time-lapse{self.ending}")
                write(prepare(source, [path], timing, None, photo, full_size=full_size), path)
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
