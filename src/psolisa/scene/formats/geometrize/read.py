"""Geometrize's JSON as a scene."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from psolisa.errors import check_number
from psolisa.limits import MAX_FRAME_SIZE
from psolisa.scene import fields
from psolisa.scene.colours import to_hex
from psolisa.scene.fields import Fields, coordinate, field, list_of
from psolisa.scene.formats.geometrize import LENGTHS, POLYLINE, STROKES, TYPES, reach_of
from psolisa.scene.model import SceneData, painted


def recognises(document: Any) -> bool:
    """The desktop program writes {"shapes": [...]}, and the web page a bare list."""
    if isinstance(document, dict):
        document = None if "format" in document else document.get("shapes")
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and "type" in first and "data" in first


def parse(document: Any) -> SceneData:
    """Read a document that `recognises` accepts."""
    bare = isinstance(document, list)
    entries = document if bare else document["shapes"]
    fields.check_count(len(entries) - 1)
    kinds = dict(enumerate(TYPES)) if bare else {code: kind for kind, code in TYPES.items()}
    shapes, parsed = [], []
    for index, entry in enumerate(entries):
        try:
            for shape in _shapes(entry, kinds):
                parsed.append(fields.parse_one(shape))
                shapes.append(shape)
        except ValueError as error:
            raise ValueError(f"Geometrize shape {index + 1}: {error}") from None

    first, background, size = shapes[0], None, None
    if first["kind"] == "rectangle" and list(entries[0]["data"][:2]) == [0, 0]:
        # Some programs write a placeholder of 1 x 1.
        size = first["size"] if max(first["size"]) > 1 or first["opacity"] else None
        background = first["fill"] if first["opacity"] == 1 else None
        if first["opacity"] in (0, 1):  # a translucent one has to stay a shape
            del shapes[0], parsed[0]
    fields.check_count(len(parsed))
    width, height = (max(1, math.ceil(side)) for side in size or _far_corner(shapes))
    if max(width, height) > MAX_FRAME_SIZE:
        raise ValueError(f"it is {width:,} x {height:,} pixels; the limit is {MAX_FRAME_SIZE:,}")
    scene = SceneData(width, height, background, output_size=max(width, height))
    if any("width" in shape for shape in shapes):
        scene = replace(scene, settings={"stroke_width": 1})
    return painted(scene, fields.gathered(parsed))


def _shapes(entry: Any, kinds: dict[int, str]) -> Iterator[Fields]:
    """One shape, or a line for each part of a polyline."""
    code, data = field(entry, "type"), field(entry, "data")
    *channels, opacity = (
        check_number('each of "color"', value, 0, 255) / 255
        for value in list_of('"color"', field(entry, "color"), 4)
    )
    paint = {"fill": to_hex(channels), "opacity": opacity}
    if code == POLYLINE:
        if not isinstance(data, list) or len(data) < 4 or len(data) % 2:
            raise ValueError('a polyline\'s "data" must be x and y of two points or more')
        for ends in pairwise(_pairs(data)):
            yield {"kind": "line", "points": ends, "width": 1, **paint}
    elif isinstance(code, int | float) and code in kinds:
        kind = kinds[int(code)]
        numbers = [coordinate(value) for value in list_of('"data"', data, LENGTHS[kind])]
        yield {"kind": kind, **_geometry(kind, numbers), **paint}
    else:
        raise ValueError(f"its type, {code!r:.40}, is not one of Geometrize's")


def _geometry(kind: str, data: list[float]) -> Fields:
    angle = {"angle": data[4]} if kind.startswith("rotated") else {}
    if kind.endswith("rectangle"):
        x1, y1, x2, y2 = data[:4]
        size = [abs(x2 - x1), abs(y2 - y1)]
        return {"centre": [(x1 + x2) / 2, (y1 + y2) / 2], "size": size, **angle}
    if kind.endswith("ellipse"):
        return {"centre": data[:2], "radii": data[2:4], **angle}
    if kind == "circle":
        return {"centre": data[:2], "radius": data[2]}
    return {"points": _pairs(data)} | ({"width": 1} if kind in STROKES else {})


def _pairs(data: list[Any]) -> list[list[Any]]:
    return [data[k : k + 2] for k in range(0, len(data), 2)]


def _far_corner(shapes: list[Fields]) -> list[float]:
    """The corner of a frame that holds every shape, for a file that names none."""
    points = [[1.0, 1.0]]
    for shape in shapes:
        if "points" in shape:
            points += shape["points"]
        else:
            reach = reach_of(fields.radii_of(shape), shape.get("angle", 0), "size" in shape)
            points.append(np.add(shape["centre"], reach).tolist())
    corner: list[float] = np.max(points, axis=0).tolist()
    return corner
