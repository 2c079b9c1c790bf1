"""A problem's limits in a mesh's own units, and the mesh that a search starts from."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import PsolisaError, UsageError
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.search.tiling import MOST_UNITS, TileRules
from psolisa.styles.mesh.mesh import Mesh

_UNITS_ACROSS_A_FACET = 100  # at least, for a typical one


def units_for(blank: Scene, count: int, resumed: Scene | None) -> int:
    """How many of a mesh's units make one of the scene's. A power of ten keeps decimals short."""
    spacing = math.sqrt(blank.width * blank.height / count)
    units = 1
    points = np.empty(0) if resumed is None else _corners(resumed)
    while 10 * units * max(blank.width, blank.height) <= MOST_UNITS and (
        units * spacing < _UNITS_ACROSS_A_FACET or (np.rint(points * units) / units != points).any()
    ):
        units *= 10
    return units


def first_mesh(rules: TileRules, settings: Settings) -> Mesh:
    """The fewest cells that are near enough to square, and small enough."""
    frame, short, count = rules.frame, min(rules.frame), settings.count
    side = min(1.42 * short, rules.max_size / math.sqrt(2))
    cells = [math.ceil(end / side) for end in frame]
    if (needed := 2 * cells[0] * cells[1]) > count:
        if side < 1.42 * short:
            raise UsageError(
                f"it takes {needed:,} facets of that max-size to cover the picture. Raise either."
                + settings.origin("max-size")
            )
        cells = [min(each, count // 2) for each in cells]  # a strip with too few for stout ones
    return Mesh.grid(frame, *cells)


def _corners(scene: Scene) -> NDArray[np.float64]:
    return np.concatenate([scene.layers[0].shapes.points, scene.layers[0].holes.points])


def _joined(scene: Scene, units: int) -> Mesh | None:
    corners = np.rint(_corners(scene) * units).clip(-1, 2 * MOST_UNITS)
    mesh = Mesh.joining(corners.astype(np.int32))
    return mesh if mesh.tiles((scene.width * units, scene.height * units)) else None


def fits_together(scene: Scene) -> bool:
    return _joined(scene, units_for(scene, len(scene), scene)) is not None


def saved_mesh(scene: Scene, units: int) -> Mesh:
    if (mesh := _joined(scene, units)) is None:
        raise PsolisaError(
            "the scene's facets no longer fit together, so it cannot be resumed. Was it edited?"
        )
    return mesh
