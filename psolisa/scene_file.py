"""The scene file: versioned JSON, described in docs/scene-file.md."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from psolisa.colours import to_hex
from psolisa.drawing import Drawing
from psolisa.errors import PsolisaError, check_integer, check_number
from psolisa.files import StrPath, reason
from psolisa.limits import MAX_OUTPUT_SIZE, MAX_SCENE_BYTES, MAX_TRIANGLES

FORMAT = "psolisa-scene"
VERSION = 1

_CORE_FIELDS = ("format", "version", "width", "height", "background", "shapes")
_WHOLE_FIELDS = {"version", "width", "height", "iteration", "output_size", "picture_size"}
_FARTHEST = 1e6  # beyond this, single precision cannot place an edge
_HEX_COLOUR = re.compile(r"#([0-9a-fA-F]{3}){1,2}")


def to_json(scene: Drawing) -> str:
    """The file's text, with a line for each shape so that it reads and diffs well."""
    head = {"format": FORMAT, "version": VERSION, "width": scene.width, "height": scene.height}
    head |= {"background": scene.background, **scene.details}
    shapes = ",".join(
        f'\n  {{"kind": "triangle", "points": {[row[0:2], row[2:4], row[4:6]]}, '
        f'"fill": "{to_hex(row[6:9])}", "opacity": {row[9]}}}'
        for row in scene.triangles.tolist()
    )
    return f'{json.dumps(head)[:-1]},\n "shapes": [{shapes}\n ]}}\n'


def read_scene(path: StrPath) -> Drawing:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_SCENE_BYTES + 1)
        return _parse(_decode(data))
    except (OSError, ValueError) as error:
        raise PsolisaError(f"cannot read the scene {path}: {reason(error)}") from error


def _decode(data: bytes) -> Any:
    if len(data) > MAX_SCENE_BYTES:
        raise ValueError(f"it is over the limit of {MAX_SCENE_BYTES // 10**6} MB")
    if not data.strip():
        raise ValueError("it is empty")
    try:
        return json.loads(data)  # given bytes, json detects UTF-16 and byte-order marks
    except UnicodeDecodeError:
        raise ValueError("it is not JSON text. A scene is the .json file of a run") from None
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"it is damaged or not JSON ({error.msg}: {where})") from None
    except RecursionError:
        raise ValueError("it is nested too deeply to be a scene") from None


def _parse(document: Any) -> Drawing:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'it lacks "format": "{FORMAT}", so it is not a PSOlisa scene')
    for key in document.keys() & _WHOLE_FIELDS:
        document[key] = _whole(document[key])
    version = check_integer('"version"', _field(document, "version"), 1)
    if version > VERSION:
        raise ValueError(
            f"it has format version {version}, newer than the version {VERSION} that this "
            "PSOlisa reads. Upgrade PSOlisa"
        )
    width = check_integer('"width"', _field(document, "width"), 1, MAX_OUTPUT_SIZE)
    height = check_integer('"height"', _field(document, "height"), 1, MAX_OUTPUT_SIZE)
    background = _field(document, "background")
    if background is not None:
        background = to_hex(_colour('"background"', background))
    details = {key: value for key, value in document.items() if key not in _CORE_FIELDS}
    _check_details(details)

    shapes = _field(document, "shapes")
    if not isinstance(shapes, list):
        raise ValueError('"shapes" must be a list')
    if len(shapes) > MAX_TRIANGLES:
        raise ValueError(f"it has {len(shapes):,} shapes; the limit is {MAX_TRIANGLES:,}")
    triangles = np.empty((len(shapes), 10))
    for index, shape in enumerate(shapes):
        try:
            triangles[index] = _triangle(shape)
        except ValueError as error:
            raise ValueError(f"shape {index + 1}: {error}") from None
    triangles.flags.writeable = False
    return Drawing(width, height, background, triangles, details)


def _whole(value: Any) -> Any:
    """JSON has one kind of number, so another program may write 40 as 40.0."""
    parts = value if isinstance(value, list) else [value]
    parts = [int(x) if isinstance(x, float) and x.is_integer() else x for x in parts]
    return parts if isinstance(value, list) else parts[0]


def _check_details(details: dict[str, Any]) -> None:
    check_integer('"iteration"', details.get("iteration", 0), 0, 2**53)
    check_integer('"output_size"', details.get("output_size", 1), 1, MAX_OUTPUT_SIZE)
    for side in _list('"picture_size"', details.get("picture_size", [1, 1]), 2):
        check_integer('each side of "picture_size"', side, 1, 2**31)
    if not isinstance(details.get("settings", {}), dict):
        raise ValueError('"settings" must be an object')


def _triangle(shape: Any) -> list[float]:
    if not isinstance(shape, dict):
        raise ValueError("it must be an object")
    if _field(shape, "kind") != "triangle":
        raise ValueError(f"its kind, {shape['kind']!r:.40}, is unknown to this version of PSOlisa")
    corners = [
        check_number("a coordinate", value, -_FARTHEST, _FARTHEST)
        for point in _list('"points"', _field(shape, "points"), 3)
        for value in _list('each of "points"', point, 2)
    ]
    opacity = check_number('"opacity"', _field(shape, "opacity"), 0, 1)
    return [*corners, *_colour('"fill"', _field(shape, "fill")), opacity]


def _field(owner: dict[str, Any], key: str) -> Any:
    if key not in owner:
        raise ValueError(f'"{key}" is missing')
    return owner[key]


def _list(name: str, value: Any, length: int) -> list[Any]:
    if not isinstance(value, list) or len(value) != length:
        raise ValueError(f"{name} must be a list of {length}")
    return value


def _colour(name: str, value: Any) -> list[float]:
    if not isinstance(value, str) or not _HEX_COLOUR.fullmatch(value):
        raise ValueError(f"{name} must be a colour such as #c89b50, not {value!r:.40}")
    digits = value[1:] if len(value) == 7 else "".join(2 * digit for digit in value[1:])
    return [channel / 255 for channel in bytes.fromhex(digits)]
