"""What formats ask of a search, and which of them a name asks for. All is known beforehand."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from psolisa.errors import UsageError, unknown_format
from psolisa.export.overwrite import STDIO
from psolisa.options.settings import Settings
from psolisa.options.styles import SKETCH
from psolisa.output_formats import ONLY_TIMELAPSES, STILLS, ending_of, still_for
from psolisa.scene import formats
from psolisa.scene.formats.drawing_traits import Drawing
from psolisa.scene.model import SceneData, all_shapes


def stills_and_timelapses(paths: Sequence[Path], size: int | None) -> tuple[list[Path], list[Path]]:
    """Sort outputs by their endings, and refuse those that are neither."""
    timelapses = [path for path in paths if path.suffix.lower() in ONLY_TIMELAPSES]
    stills = [path for path in paths if path not in timelapses]
    for path in stills:
        if ending_of(path) in STILLS:
            still_for(path, size)
        elif path != STDIO:
            more = f"; in {', '.join(ONLY_TIMELAPSES)} for a time-lapse; or in / for a folder"
            raise unknown_format(path, STILLS, more)
    return stills, timelapses


def is_plotted(endings: Iterable[str]) -> bool:
    return any(STILLS[each].plotted for each in endings if each in STILLS)


def suited_to(endings: Iterable[str], settings: Settings, *, resumed: bool = False) -> Settings:
    """With a plotter's file, every output shows what the pens will draw.

    It brings a margin on paper, and a sketch. With another look, or options that only shapes have,
    it brings `pen`. Tiles get an outline instead.
    """
    if not is_plotted(endings):
        return settings
    if (settings := replace(settings, plotted=True)).style.ink:
        return settings
    if settings.style.tiled:
        return replace(settings, outline=settings.outline or "black")
    look = "pen" if settings.look or settings.shape or SKETCH.refusal(settings.in_use) else "sketch"
    return replace(settings, pen_order=True, preset=None if resumed else look)


def refusal(ending: str, settings: Settings, resumed: SceneData | None = None) -> str | None:
    """Why a format could not hold the result, which keeps any resumed shapes of other kinds."""
    kinds = [] if resumed is None else all_shapes(resumed).kind_names
    if resumed is not None and "quad" in kinds:  # no --shape would take them away
        return formats.scene_refusal(ending, resumed)
    palette = settings.palette
    colours = len(palette) if isinstance(palette, Collection) else palette
    style, outlined = settings.style, settings.outline not in (None, "none")
    drawing = Drawing(
        [*kinds, *settings.kinds],
        colours,
        settings.stroke_width,
        ink=style.ink,
        tiled=style.tiled,
        solid=bool(settings.opaque) or style.tiled or style.ink,
        shaded=bool(settings.shade),
        outlined=outlined,
    )
    return formats.refusal(ending, drawing)


def check_shapes(paths: Sequence[Path], why_not: Callable[[str], str | None]) -> None:
    """Refuse a still if `why_not`, given its ending, says why it cannot hold the shapes."""
    for path in paths:
        if why := why_not(ending_of(path)):
            raise UsageError(f"cannot write {path}: {why}")
