"""Shapes as named fields, which is how the scene file and `Scene.shapes` give them."""

import contextlib
import copy
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from psolisa.defaults import SCENE_KINDS, STROKES
from psolisa.errors import UsageError, check_number
from psolisa.limits import MAX_TRIANGLES
from psolisa.scene.colours import to_hex
from psolisa.scene.shapes import Shapes

Fields = dict[str, Any]

_FARTHEST = 1e6  # beyond this, single precision cannot place an edge
_HEX_COLOUR = re.compile(r"#([0-9a-fA-F]{3}){1,2}")
_POINTS = {"triangle": 3, "quad": 4, "line": 2, "curve": 3, "polygon": 3}  # the rest have a centre
_GEOMETRY = ("points", "width", "centre", "radius", "radii", "size", "angle")
_KNOWN = {"kind", *_GEOMETRY, "fill", "opacity", "gradient"}


class Parsed(NamedTuple):
    kind: int
    points: list[float]
    numbers: list[float]  # two radii, the angle, the width, red, green, blue and the opacity
    extras: Fields | None
    gradient: list[float] | None = None


def describe(shapes: Shapes) -> Iterator[Fields]:
    """With only the fields that are drawn."""
    points, end = shapes.points.tolist(), 0
    kinds, counts, _, *rest = shapes.arrays
    columns = (each.tolist() for each in (kinds, counts, *rest))
    shades = repeat(None) if shapes.gradients is None else iter(shapes.gradients.tolist())
    for number, count, radii, angle, width, fill, opacity in zip(*columns, strict=True):
        kind, own = SCENE_KINDS[number], points[end : (end := end + count)]
        shape: Fields = {"kind": kind}
        if kind in _POINTS:
            shape |= {"points": own, "width": width} if kind in STROKES else {"points": own}
        elif kind == "circle":
            shape |= {"centre": own[0], "radius": radii[0]}
        elif kind.endswith("ellipse"):
            shape |= {"centre": own[0], "radii": radii}
        else:
            shape |= {"centre": own[0], "size": [2 * radii[0], 2 * radii[1]]}
        if kind.startswith("rotated"):
            shape["angle"] = angle
        shape |= {"fill": to_hex(fill), "opacity": opacity}
        if (shade := next(shades)) and shade[:2] != shade[2:4]:
            colours = [to_hex(shade[4:7]), to_hex(shade[7:])]
            shape["gradient"] = {"points": [shade[:2], shade[2:4]], "colours": colours}
        yield shape


def with_extras(shapes: Shapes) -> Iterator[Fields]:
    if shapes.extras is None:
        return describe(shapes)
    pairs = zip(describe(shapes), shapes.extras, strict=True)
    return (shape | copy.deepcopy(extras or {}) for shape, extras in pairs)


def radii_of(shape: Fields) -> list[float]:
    """The radii, or half sides, of a shape that has a centre."""
    if "size" in shape:
        return [side / 2 for side in shape["size"]]
    return list(shape.get("radii") or 2 * [shape["radius"]])


def parse(
    shapes: Sequence[Any], most: int = MAX_TRIANGLES, read: Callable[[Any], Parsed] | None = None
) -> Shapes:
    """A fault is named with its shape's number."""
    check_count(len(shapes), most)
    parsed = []
    for index, shape in enumerate(shapes):
        try:
            parsed.append((read or parse_one)(shape))
        except ValueError as error:
            raise UsageError(f"shape {index + 1}: {error}") from None
    return gathered(parsed)


def gathered(parsed: Sequence[Parsed]) -> Shapes:
    numbers = np.array([each.numbers for each in parsed], float).reshape(-1, 8)
    extras, gradients = [each.extras for each in parsed], None
    if any(each.gradient for each in parsed):
        gradients = np.array([p.gradient or [0] * 4 + 2 * p.numbers[4:7] for p in parsed], float)
    return Shapes(
        np.array([each.kind for each in parsed], np.uint8),
        np.array([len(each.points) // 2 for each in parsed], np.int32),
        np.array([value for each in parsed for value in each.points], float).reshape(-1, 2),
        radii=numbers[:, :2],
        angles=numbers[:, 2],
        widths=numbers[:, 3],
        colours=numbers[:, 4:7],
        opacities=numbers[:, 7],
        extras=np.array(extras) if any(extras) else None,
        gradients=gradients,
    )


def check_count(count: int, most: int = MAX_TRIANGLES) -> None:
    if count > most:
        raise UsageError(f"it has {count:,} shapes; the limit is {most:,}")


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


def whole(value: Any) -> Any:
    """JSON has one kind of number, so another program may write 40 as 40.0."""
    parts = value if isinstance(value, list) else [value]
    parts = [int(x) if isinstance(x, float) and x.is_integer() else x for x in parts]
    return parts if isinstance(value, list) else parts[0]


def parse_one(shape: Any) -> Parsed:
    kind = field(shape, "kind")
    if kind not in SCENE_KINDS:
        raise ValueError(f"its kind, {kind!r:.40}, is unknown to this version of PSOlisa")
    radii, angle, width = [0.0, 0.0], 0.0, 0.0
    if kind in ("curve", "polygon"):
        points = _course(field(shape, "points"))
    elif kind in _POINTS:
        points = _points(list_of('"points"', field(shape, "points"), _POINTS[kind]))
    else:
        points = [coordinate(value) for value in list_of('"centre"', field(shape, "centre"), 2)]
        radii = _radii(kind, shape)
    if kind in ("quad", "polygon") and not _is_convex(points):
        raise ValueError(f'a {kind} must be convex, with its "points" in order around it')
    if kind in STROKES:
        width = _length('"width"', field(shape, "width"))
    if kind.startswith("rotated"):
        angle = coordinate(field(shape, "angle"), '"angle"')
    elif shape.get("angle") and f"rotated-{kind}" in SCENE_KINDS:
        raise ValueError(f'to have an "angle", its kind must be "rotated-{kind}"')
    opacity = check_number('"opacity"', field(shape, "opacity"), 0, 1)
    numbers = [*radii, angle, width, *colour('"fill"', field(shape, "fill")), opacity]
    return Parsed(SCENE_KINDS.index(kind), points, numbers, _extras(shape), _gradient(kind, shape))


def _gradient(kind: str, shape: Fields) -> list[float] | None:
    if (gradient := shape.get("gradient")) is None:
        return None
    if kind not in _POINTS or kind in STROKES:
        raise ValueError('only a triangle, a quad or a polygon can have a "gradient"')
    points, colours = (
        list_of(f'the gradient\'s "{key}"', field(gradient, key), 2)
        for key in ("points", "colours")
    )
    return _points(points) + [
        part for each in colours for part in colour("a gradient's colour", each)
    ]


def _extras(shape: Fields) -> Fields | None:
    """A user's own fields, as a file would hold them. One that it could not is left out."""
    extras: Fields = {}
    for key in () if shape.keys() <= _KNOWN else [key for key in shape if key not in _KNOWN]:
        with contextlib.suppress(TypeError, ValueError, RecursionError):
            extras |= json.loads(json.dumps({key: shape[key]}, default=_as_list))
    return extras or None


def _as_list(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError
    return value.tolist()


def _radii(kind: str, shape: Fields) -> list[float]:
    if kind == "circle":
        return 2 * [_length('"radius"', field(shape, "radius"))]
    key, share = ("radii", 1) if kind.endswith("ellipse") else ("size", 0.5)
    pair = list_of(f'"{key}"', field(shape, key), 2)
    return [share * _length(f'each of "{key}"', value) for value in pair]


def _course(points: Any) -> list[float]:
    if not isinstance(points, list | tuple) or len(points) < 3:
        raise ValueError('"points" must be a list of 3 or more')
    return _points(points)


def _points(points: Sequence[Any]) -> list[float]:
    return [
        coordinate(value) for point in points for value in list_of('each of "points"', point, 2)
    ]


def _length(name: str, value: Any) -> float:
    return check_number(name, value, 0, _FARTHEST)


def _is_convex(xy: list[float]) -> bool:
    """Whether all corners turn one way. One that is straight in single precision turns neither."""
    sides = [complex(xy[k] - xy[k - 2], xy[k + 1] - xy[k - 1]) for k in range(0, len(xy), 2)]
    turns = [(sides[k - 1].conjugate() * side).imag for k, side in enumerate(sides)]
    slack = 1e-6 * max(map(abs, xy)) * max(map(abs, sides))
    rises = [side.imag > 0 for side in sides if side.imag]  # a star also turns one way, but twice
    once = sum(rise != rises[k - 1] for k, rise in enumerate(rises)) <= 2 or len(sides) < 5
    return once and (min(turns) >= -slack or max(turns) <= slack)
