"""Shapes as a program gives them to `with_shapes`, which takes more than a scene file may hold."""

import contextlib
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from psolisa.defaults import SCENE_KINDS
from psolisa.scene import fields
from psolisa.scene.colours import parse_colour, to_hex
from psolisa.spellings import named

_NUMBERS = "points", "width", "centre", "radius", "radii", "size", "angle", "opacity"


def parse_one(shape: Any) -> fields.Parsed:
    with contextlib.suppress(ValueError):  # most need no change, and there may be a million
        return fields.parse_one(shape)
    return fields.parse_one(_as_in_a_file(shape) if isinstance(shape, Mapping) else shape)


def _as_in_a_file(shape: Mapping[str, Any]) -> fields.Fields:
    plain = {key: _lists(each) if key in _NUMBERS else each for key, each in shape.items()}
    if "kind" in shape:
        plain["kind"] = named(_lists(shape["kind"]), SCENE_KINDS)
    if "fill" in shape:
        plain["fill"] = _colour('"fill"', shape["fill"])
    if isinstance(gradient := shape.get("gradient"), Mapping):
        plain["gradient"] = {key: _lists(each) for key, each in gradient.items()}
        if isinstance(plain["gradient"].get("colours"), list):
            colours = [_colour("a gradient's colour", each) for each in gradient["colours"]]
            plain["gradient"]["colours"] = colours
    return plain


def _lists(value: Any, depth: int = 2) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if depth and isinstance(value, list | tuple):
        return [_lists(each, depth - 1) for each in value]
    return value


def _colour(name: str, value: Any) -> str:
    """Three numbers run to 255, as in Pillow, or as floats to 1, as in `Scene.triangles`."""
    if not isinstance(parts := _lists(value), list):
        return parse_colour(name, parts)
    if len(parts) != 3 or not all(isinstance(n, Real) and 0 <= float(n) <= 255 for n in parts):
        why = "red, green and blue from 0 to 255, or as floats from 0 to 1"
        raise ValueError(f"{name} must be a colour such as #c89b50, or {why}; not {parts!r:.40}")
    if max(parts) <= 1 and any(isinstance(n, float) for n in parts):
        return to_hex(parts)
    if 0 < max(parts) < 2 and np.asarray(value).dtype != np.uint8:
        raise ValueError(
            f"{name} {parts} could be out of 1 or out of 255. Give floats up to 1, or a name."
        )
    return to_hex(n / 255 for n in parts)
