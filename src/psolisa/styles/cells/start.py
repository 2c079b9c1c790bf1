"""The sites that a search starts from, and the units that they are in."""

import contextlib
import math

import numpy as np

from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.shapes import Numbers, Shapes
from psolisa.search.tiling import MOST_UNITS, TileRules

_UNITS_ACROSS_A_CELL = 2000  # at least, for a typical one, so that rounding seldom dents it


def units_for(blank: Scene, count: int) -> int:
    """How many of a mosaic's units make one of the scene's. A power of ten keeps decimals short."""
    wanted = _UNITS_ACROSS_A_CELL / math.sqrt(blank.width * blank.height / count)
    units = 1
    while units < wanted and 10 * units * max(blank.width, blank.height) <= MOST_UNITS:
        units *= 10
    return units


def first_sites(rules: TileRules, settings: Settings) -> Numbers:
    """The fewest in a grid whose cells are small enough."""
    columns, rows = (max(1, math.ceil(math.sqrt(2) * end / rules.max_size)) for end in rules.frame)
    if rules.cut_out and not settings.max_size:  # one cell alone would be a hole
        columns = rows = min(4, math.isqrt(settings.count))
    if columns * rows > settings.count:
        raise UsageError(
            f"it takes {columns * rows:,} cells of that max-size to cover the picture. "
            f"Raise either.{settings.origin('max-size')}"
        )
    return (np.indices((columns, rows)).reshape(2, -1).T + 0.5) / (columns, rows) * rules.frame


def saved_sites(scene: Scene, units: int) -> Numbers:
    """The cells' middles stand in for sites that are lost, as after an edit or a crop."""
    cells = Shapes.joined([scene.layers[0].shapes, scene.layers[0].holes])
    sites = np.add.reduceat(cells.points, cells.starts[:-1]) / cells.counts[:, None]
    with contextlib.suppress(TypeError, ValueError, KeyError, IndexError, OverflowError):
        sites = np.array(scene.style_data["sites"], float).reshape(sites.shape)
    frame = np.array([scene.width, scene.height])
    sites = sites[((sites >= 0) & (sites <= frame)).all(axis=1)]
    return np.asarray((sites if len(sites) else frame[None] / 2) * units).clip(0, frame * units)
