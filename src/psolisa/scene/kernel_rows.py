"""The row of numbers in which the kernels take a shape (kernels/shapes/shape.h).

A row is eight numbers of geometry, then red, green, blue and opacity from 0 to 1, then its kind's
place in KINDS. A stack is an array of rows, bottom first. Only what calls the kernels uses them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.defaults import KINDS
from psolisa.scene.model import Layer
from psolisa.scene.shapes import Shapes

Rows = NDArray[np.float64]
Floats = NDArray[np.float32]

COLUMNS = 13
GEOMETRY, COLOUR, OPACITY, KIND = slice(0, 8), slice(8, 11), 11, 12

# What each number of the geometry is. x, y: a point. u, v: radii, or half sides, along the axis and
# across it. a: the axis's angle, in degrees from x towards y. w: a pen's width. A dot is always 0.
LAYOUTS = {
    "triangle": "xyxyxy..",
    "rectangle": "xyuv....",
    "rotated-rectangle": "xyuva...",
    "circle": "xyuv....",
    "ellipse": "xyuv....",
    "rotated-ellipse": "xyuva...",
    "quad": "xyxyxyxy",  # convex
    "line": "xyxy..w.",  # with round ends
    "curve": "xyxyxyw.",  # quadratic: the start, the end, and then the control point
}
# How many of those numbers are free.
PARAMETERS = np.array([8 - LAYOUTS[kind].count(".") - (kind == "circle") for kind in KINDS])

_ROLES = np.array([list(LAYOUTS[kind]) for kind in KINDS])
_COUNTS = (_ROLES == "x").sum(axis=1, dtype=np.int32)
_HAS_POINT, _HAS_RADII, _HAS_WIDTH = _ROLES[:, ::2] == "x", _ROLES[:, 2] == "u", _ROLES[:, 6] == "w"
_CURVE, _CURVE_ORDER = KINDS.index("curve"), [0, 1, 4, 5, 2, 3]


def kinds_of(rows: NDArray[Any]) -> NDArray[np.intp]:
    return rows[:, KIND].astype(np.intp)


def by_role(values: dict[str, float]) -> NDArray[np.float64]:
    """For each kind, eight numbers: the value that is given for each one's role, or else 1."""
    table = np.ones(_ROLES.shape)
    for letters, value in values.items():
        for letter in letters:
            table[letter == _ROLES] = value
    return table


def from_triangles(triangles: NDArray[Any]) -> NDArray[Any]:
    """Rows for triangles of ten numbers each."""
    rows = np.zeros((len(triangles), COLUMNS), triangles.dtype)
    rows[:, :6], rows[:, COLOUR.start : KIND] = triangles[:, :6], triangles[:, 6:]
    return rows


def to_rows(shapes: Shapes) -> Rows:
    """A long curve or a polygon takes a row for each of its pieces."""
    shapes = shapes.in_pieces()[0]
    rows, places = np.zeros((len(shapes), COLUMNS)), np.zeros((len(shapes), 4, 2))
    places[_HAS_POINT[shapes.kinds]] = shapes.points
    rows[:, GEOMETRY], rows[:, KIND] = places.reshape(-1, 8), shapes.kinds
    rows[:, COLOUR], rows[:, OPACITY] = shapes.colours, shapes.opacities
    rows[:, 2:7] += np.column_stack([shapes.radii, shapes.angles, 0 * shapes.angles, shapes.widths])
    return _curves_reordered(rows)


def from_rows(rows: NDArray[Any]) -> Shapes:
    rows, kinds = _curves_reordered(rows.astype(float)), rows[:, KIND].astype(np.uint8)
    frames = np.where(_HAS_RADII[kinds, None], rows[:, 2:5], 0)
    return Shapes(
        kinds,
        _COUNTS[kinds],
        points=rows[:, GEOMETRY].reshape(-1, 4, 2)[_HAS_POINT[kinds]],
        radii=frames[:, :2],
        angles=frames[:, 2],
        widths=np.where(_HAS_WIDTH[kinds], rows[:, 6], 0),
        colours=rows[:, COLOUR].copy(),
        opacities=rows[:, OPACITY].copy(),
    )


def for_drawing(layer: Layer, across: float, down: float) -> tuple[Floats, int, Floats]:
    """Its shapes and then its holes, stretched; how many are tiles, or -1; and any gradients."""
    own = layer.shapes.in_pieces()[0]
    shapes = Shapes.joined([own, layer.holes.in_pieces()[0]]) if len(layer.holes) else own
    shapes = shapes.scaled(across, down, np.float32)
    gradients = np.empty((0, 10)) if shapes.gradients is None else shapes.gradients
    rows = to_rows(shapes).astype(np.float32)
    return rows, len(own) if layer.tiled else -1, gradients.astype(np.float32)


def _curves_reordered(rows: Rows) -> Rows:
    """Swap, in place, each curve's control point and its end."""
    curves = rows[:, KIND] == _CURVE
    rows[curves, :6] = rows[curves][:, _CURVE_ORDER]
    return rows
