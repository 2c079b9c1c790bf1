"""A problem's limits in a mesh's own units, and the mesh that a search starts from."""

import math

import numpy as np

from psolisa import defaults
from psolisa.errors import PsolisaError, UsageError
from psolisa.scene import Scene
from psolisa.scene.mesh import facets_and_holes
from psolisa.search.colours import is_opaque
from psolisa.search.mesh.fitness import FacetRules
from psolisa.search.mesh.mesh import Mesh
from psolisa.search.problem import Problem

_UNITS_ACROSS_A_FACET = 100  # at least, for a typical one
_MOST_UNITS = 1 << 24  # across the frame, so that single precision holds each one
_ANGLE_MARGIN = 0.1  # degrees. An output's sides are whole pixels, so its scale is not quite even.


def units_for(blank: Scene, count: int, resumed: Scene | None) -> int:
    """How many of a mesh's units make one of the scene's. A power of ten keeps decimals short."""
    spacing = math.sqrt(blank.width * blank.height / count)
    units = 1
    points = np.empty(0) if resumed is None else facets_and_holes(resumed)[:, :6]
    while 10 * units * max(blank.width, blank.height) <= _MOST_UNITS and (
        units * spacing < _UNITS_ACROSS_A_FACET or (np.rint(points * units) / units != points).any()
    ):
        units *= 10
    return units


def rules_for(problem: Problem, frame: tuple[int, int]) -> FacetRules:
    settings, style = problem.settings, problem.constraints.style
    angle = defaults.MIN_FACET_ANGLE if settings.min_angle is None else settings.min_angle
    pixel = max(frame) / max(problem.picture.size)
    sizes = (style.min_size or 0) * pixel, (style.max_size or math.inf) * pixel
    solid_alpha = max(float(problem.picture.pixels[..., 3].max()), 0.5)
    cut_out = problem.blank.background is None or not is_opaque(problem.picture.pixels)
    return FacetRules(
        frame, angle and angle + _ANGLE_MARGIN, *sizes, solid_alpha, style.palette, cut_out
    )


def first_mesh(rules: FacetRules, count: int) -> Mesh:
    """The fewest cells that are near enough to square, and small enough."""
    frame, short = rules.frame, min(rules.frame)
    side = min(1.42 * short, rules.max_size / math.sqrt(2))
    cells = [math.ceil(end / side) for end in frame]
    if (needed := 2 * cells[0] * cells[1]) > count:
        if side < 1.42 * short:
            raise UsageError(
                f"it takes {needed:,} facets of that max-size to cover the picture. Raise either."
            )
        cells = [min(each, count // 2) for each in cells]  # a strip with too few for stout ones
    return Mesh.grid(frame, *cells)


def saved_mesh(scene: Scene, units: int) -> Mesh:
    corners = np.rint(facets_and_holes(scene)[:, :6] * units).clip(-1, 2 * _MOST_UNITS)
    mesh = Mesh.joining(corners.astype(np.int32))
    if not mesh.tiles((scene.width * units, scene.height * units)):
        raise PsolisaError(
            "the scene's facets no longer fit together, so it cannot be resumed. Was it edited?"
        )
    return mesh
