"""Shapes as named fields, which is how the scene file and `Scene.shapes` give them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from psolisa.errors import UsageError, check_number
from psolisa.limits import MAX_TRIANGLES
from psolisa.scene.colours import to_hex
from psolisa.scene.rows import COLOUR, COLUMNS, KIND, KINDS, OPACITY, Rows

Fields = dict[str, Any]

_FARTHEST = 1e6  # beyond this, single precision cannot place an edge
_HEX_COLOUR = re.compile(r"#([0-9a-fA-F]{3}){1,2}")
_CORNERS = {"triangle": 3, "quad": 4}


def describe(row: Sequence[float]) -> Fields:
    kind = KINDS[int(row[KIND])]
    shape: Fields = {"kind": kind}
    if kind in _CORNERS:
        shape["points"] = [row[2 * k : 2 * k + 2] for k in range(_CORNERS[kind])]
    elif kind == "line":
        shape |= {"points": [row[0:2], row[2:4]], "width": row[6]}
    elif kind == "curve":
        shape |= {"points": [row[0:2], row[4:6], row[2:4]], "width": row[6]}
    elif kind == "circle":
        shape |= {"centre": row[0:2], "radius": row[2]}
    elif kind.endswith("ellipse"):
        shape |= {"centre": row[0:2], "radii": row[2:4]}
    else:
        shape |= {"centre": row[0:2], "size": [2 * row[2], 2 * row[3]]}
    if kind.startswith("rotated"):
        shape["angle"] = row[4]
    return shape | {"fill": to_hex(row[COLOUR]), "opacity": row[OPACITY]}


def radii_of(shape: Fields) -> list[float]:
    """The radii, or half sides, of a shape that has a centre."""
    if "size" in shape:
        return [side / 2 for side in shape["size"]]
    return list(shape.get("radii") or 2 * [shape["radius"]])


def parse(shapes: Sequence[Any]) -> Rows:
    """Rows for a stack of shapes. A fault is named with its shape's number."""
    check_count(len(shapes))
    rows = np.empty((len(shapes), COLUMNS))
    for index, shape in enumerate(shapes):
        try:
            rows[index] = row_of(shape)
        except ValueError as error:
            raise UsageError(f"shape {index + 1}: {error}") from None
    return rows


def check_count(count: int) -> None:
    if count > MAX_TRIANGLES:
        raise UsageError(f"it has {count:,} shapes; the limit is {MAX_TRIANGLES:,}")


def field(owner: Any, key: str) -> Any:
    if not isinstance(owner, Mapping):
        raise ValueError("it must be an object")
    if key not in owner:
        raise ValueError(f'"{key}" is missing')
    return owner[key]


def list_of(name: str, value: Any, length: int) -> Sequence[Any]:
    if not isinstance(value, list | tuple) or len(value) != length:
        raise ValueError(f"{name} must be a list of {length}")
    return value


def coordinate(value: Any, name: str = "a coordinate") -> float:
    return check_number(name, value, -_FARTHEST, _FARTHEST)


def colour(name: str, value: Any) -> list[float]:
    if not isinstance(value, str) or not _HEX_COLOUR.fullmatch(value):
        raise ValueError(f"{name} must be a colour such as #c89b50, not {value!r:.40}")
    digits = value[1:] if len(value) == 7 else "".join(2 * digit for digit in value[1:])
    return [channel / 255 for channel in bytes.fromhex(digits)]


def row_of(shape: Any) -> list[float]:
    kind = field(shape, "kind")
    if kind not in KINDS:
        raise ValueError(f"its kind, {kind!r:.40}, is unknown to this version of PSOlisa")
    geometry = _geometry(kind, shape)
    if kind.startswith("rotated"):
        geometry.append(coordinate(field(shape, "angle"), '"angle"'))
    elif shape.get("angle") and f"rotated-{kind}" in KINDS:
        raise ValueError(f'to have an "angle", its kind must be "rotated-{kind}"')
    geometry += [0] * (8 - len(geometry))
    opacity = check_number('"opacity"', field(shape, "opacity"), 0, 1)
    return [*geometry, *colour('"fill"', field(shape, "fill")), opacity, KINDS.index(kind)]


def _geometry(kind: str, shape: Fields) -> list[float]:
    if kind in _CORNERS:
        corners = _points(shape, _CORNERS[kind])
        if kind == "quad" and not _is_convex(corners):
            raise ValueError('a quad must be convex, with its "points" in order around it')
        return corners
    if kind == "line":
        return [*_points(shape, 2), 0, 0, _length('"width"', field(shape, "width"))]
    if kind == "curve":
        xy = _points(shape, 3)
        return [*xy[0:2], *xy[4:6], *xy[2:4], _length('"width"', field(shape, "width"))]
    centre = [coordinate(value) for value in list_of('"centre"', field(shape, "centre"), 2)]
    if kind == "circle":
        return centre + 2 * [_length('"radius"', field(shape, "radius"))]
    key, share = ("radii", 1) if kind.endswith("ellipse") else ("size", 0.5)
    pair = list_of(f'"{key}"', field(shape, key), 2)
    return centre + [share * _length(f'each of "{key}"', value) for value in pair]


def _points(shape: Fields, count: int) -> list[float]:
    return [
        coordinate(value)
        for point in list_of('"points"', field(shape, "points"), count)
        for value in list_of('each of "points"', point, 2)
    ]


def _length(name: str, value: Any) -> float:
    return check_number(name, value, 0, _FARTHEST)


def _is_convex(xy: list[float]) -> bool:
    """Whether all corners turn one way. One that is straight in single precision turns neither."""
    sides = [complex(xy[k] - xy[k - 2], xy[k + 1] - xy[k - 1]) for k in range(0, len(xy), 2)]
    turns = [(sides[k - 1].conjugate() * side).imag for k, side in enumerate(sides)]
    slack = 1e-6 * max(map(abs, xy)) * max(map(abs, sides))
    return min(turns) >= -slack or max(turns) <= slack
