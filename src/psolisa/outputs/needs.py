"""What some formats ask of a search, known before it starts."""

from collections.abc import Collection
from dataclasses import replace

from psolisa.options.settings import Settings
from psolisa.scene.formats import GEOMETRIZE, PLOT, plotter
from psolisa.scene.formats.geometrize import write as geometrize


def suited_to(
    extensions: Collection[str], settings: Settings, *, resumed: bool = False
) -> Settings:
    """With a plotter's file, every output shows what the pens will draw."""
    if PLOT not in extensions:
        return settings
    return replace(settings, pen_order=True, preset=None if resumed else "pen")


def refusal(extension: str, settings: Settings, kinds: Collection[str] = ()) -> str | None:
    """Why a format could not hold the result, which also has shapes of these kinds."""
    kinds, palette = {*kinds, *settings.kinds}, settings.palette
    if extension == PLOT:
        return plotter.refusal(kinds, len(palette) if isinstance(palette, Collection) else palette)
    return geometrize.refusal(kinds, settings.stroke_width) if extension == GEOMETRIZE else None
