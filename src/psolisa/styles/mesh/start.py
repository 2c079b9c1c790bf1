"""A problem's limits in a mesh's own units, and the mesh that a search starts from."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults
from psolisa.backends.records import Floats
from psolisa.errors import PsolisaError, UsageError
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex
from psolisa.search.background import is_opaque
from psolisa.search.outline import solid_alpha
from psolisa.search.problem import Problem
from psolisa.styles.mesh.fitness import FacetRules
from psolisa.styles.mesh.mesh import Mesh

_UNITS_ACROSS_A_FACET = 100  # at least, for a typical one
_MOST_UNITS = 1 << 24  # across the frame, so that single precision holds each one
_ANGLE_MARGIN = 0.1  # degrees. An output's sides are whole pixels, so its scale is not quite even.


def units_for(blank: Scene, count: int, resumed: Scene | None) -> int:
    """How many of a mesh's units make one of the scene's. A power of ten keeps decimals short."""
    spacing = math.sqrt(blank.width * blank.height / count)
    units = 1
    points = np.empty(0) if resumed is None else _corners(resumed)
    while 10 * units * max(blank.width, blank.height) <= _MOST_UNITS and (
        units * spacing < _UNITS_ACROSS_A_FACET or (np.rint(points * units) / units != points).any()
    ):
        units *= 10
    return units


def fitted_pixels(problem: Problem) -> Floats:
    """A background shows through holes, since facets would each be a little off its colour."""
    picture, hard = problem.picture, problem.picture.hard_cut_out
    return hard if picture.flattened and hard is not None else picture.pixels


def rules_for(problem: Problem, frame: tuple[int, int]) -> FacetRules:
    settings, (least, most) = problem.settings, problem.size_limits
    angle = defaults.MIN_FACET_ANGLE if settings.min_angle is None else settings.min_angle
    pixel = max(frame) / max(problem.picture.size)
    sizes = (least or 0) * pixel, (most or math.inf) * pixel
    pixels = fitted_pixels(problem)
    cut_out = problem.blank.background is None or not is_opaque(pixels)
    palette = np.array([from_hex(fill) for fill in problem.palette], np.float32).reshape(-1, 3)
    return FacetRules(
        frame, angle and angle + _ANGLE_MARGIN, *sizes, solid_alpha(pixels), palette, cut_out
    )


def first_mesh(rules: FacetRules, settings: Settings) -> Mesh:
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
    corners = np.rint(_corners(scene) * units).clip(-1, 2 * _MOST_UNITS)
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
