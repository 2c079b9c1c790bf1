"""The kinds of shape, and the row of numbers that holds one (kernels/shapes/shape.h).

A row is eight numbers of geometry, then red, green, blue and opacity from 0 to 1, then its kind's
place in KINDS. A stack is an array of rows, bottom first.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults

Rows = NDArray[np.float64]

KINDS, STROKES = defaults.KINDS, defaults.STROKES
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
TRIANGLE_COLUMNS = [0, 1, 2, 3, 4, 5, 8, 9, 10, 11]  # those of Scene.triangles

_ROLES = np.array([list(LAYOUTS[kind]) for kind in KINDS])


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
    rows[:, TRIANGLE_COLUMNS] = triangles
    return rows


def scaled(rows: NDArray[Any], across: float, down: float) -> NDArray[Any]:
    """Stretch shapes. Where that would skew one, it keeps its kind, its axis and its area."""
    rows, kinds, pen = rows.copy(), kinds_of(rows), (across * down) ** 0.5
    rows[:, GEOMETRY] *= by_role({"xu": across, "yv": down, "w": pen}).astype(rows.dtype)[kinds]
    turned = _ROLES[kinds, 4] == "a"
    if across != down and turned.any():
        angles = np.radians(rows[turned, 4], dtype=float)
        x, y = across * np.cos(angles), down * np.sin(angles)
        rows[turned, 2] *= np.hypot(x, y) / across
        rows[turned, 3] *= across / np.hypot(x, y)
        rows[turned, 4] = np.degrees(np.arctan2(y, x))
    return rows


def shifted(rows: Rows, across: float, down: float) -> Rows:
    roles, moved = _ROLES[kinds_of(rows)], rows.copy()
    moved[:, GEOMETRY] += across * (roles == "x") + down * (roles == "y")
    return moved
