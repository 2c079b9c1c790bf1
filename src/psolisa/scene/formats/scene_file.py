"""The scene file: versioned JSON, described in docs/scene-file.md."""

import json
from typing import Any

import numpy as np

from psolisa import paper
from psolisa.errors import PsolisaError, check_integer
from psolisa.limits import MAX_OUTPUT_SIZE, MAX_SCENE_BYTES
from psolisa.scene import fields
from psolisa.scene.colours import to_hex
from psolisa.scene.data import SceneData, fields_of, only_triangles, with_rows
from psolisa.scene.fields import colour, field, list_of
from psolisa.scene.formats.geometrize import read as geometrize
from psolisa.system.files import StrPath, open_to_read, reason

FORMAT = "psolisa-scene"
VERSION = 2

_CORE_FIELDS = ("format", "version", "width", "height", "background", "shapes")
_WHOLE_FIELDS = {"version", "width", "height", "iteration", "output_size", "picture_size"}


def to_json(scene: SceneData) -> str:
    """The file's text, with a line for each shape so that it reads and diffs well."""
    version = 1 if only_triangles(scene) else VERSION  # the oldest that can hold it
    head = {"format": FORMAT, "version": version, "width": scene.width, "height": scene.height}
    head |= {"background": scene.background, **scene.details}
    shapes = ",".join(f"\n  {json.dumps(shape)}" for shape in fields_of(scene))
    return f'{json.dumps(head)[:-1]},\n "shapes": [{shapes}\n ]}}\n'


def read_scene(path: StrPath) -> SceneData:
    """Read a scene file, or one of Geometrize's."""
    try:
        with open_to_read(path) as file:
            data = file.read(MAX_SCENE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise PsolisaError(f"cannot read the scene {path}: {reason(error)}") from error
    return from_bytes(data, path)


def from_bytes(data: bytes, name: object) -> SceneData:
    try:
        document = _decode(data)
        return (geometrize.parse if geometrize.recognises(document) else _parse)(document)
    except ValueError as error:
        raise PsolisaError(f"cannot read the scene {name}: {error}") from error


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


def _parse(document: Any) -> SceneData:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'it lacks "format": "{FORMAT}", so it is not a PSOlisa scene')
    for key in document.keys() & _WHOLE_FIELDS:
        document[key] = _whole(document[key])
    version = check_integer('"version"', field(document, "version"), 1)
    if version > VERSION:
        raise ValueError(
            f"it has format version {version}, newer than the version {VERSION} that this "
            "PSOlisa reads. Upgrade PSOlisa"
        )
    width = check_integer('"width"', field(document, "width"), 1, MAX_OUTPUT_SIZE)
    height = check_integer('"height"', field(document, "height"), 1, MAX_OUTPUT_SIZE)
    background = field(document, "background")
    if background is not None:
        background = to_hex(colour('"background"', background))
    details = {key: value for key, value in document.items() if key not in _CORE_FIELDS}
    _check_details(details)

    shapes = field(document, "shapes")
    if not isinstance(shapes, list):
        raise ValueError('"shapes" must be a list')
    blank = SceneData(width, height, background, np.empty((0, 10)), details)
    return with_rows(blank, fields.parse(shapes))


def _whole(value: Any) -> Any:
    """JSON has one kind of number, so another program may write 40 as 40.0."""
    parts = value if isinstance(value, list) else [value]
    parts = [int(x) if isinstance(x, float) and x.is_integer() else x for x in parts]
    return parts if isinstance(value, list) else parts[0]


def _check_details(details: dict[str, Any]) -> None:
    check_integer('"iteration"', details.get("iteration", 0), 0, 2**53)
    check_integer('"output_size"', details.get("output_size", 1), 1, MAX_OUTPUT_SIZE)
    for side in list_of('"picture_size"', details.get("picture_size", [1, 1]), 2):
        check_integer('each side of "picture_size"', side, 1, 2**31)
    if "print_size" in details:
        _check_print_size(details["print_size"])
    if "crop" in details:
        _check_crop(details["crop"])
    if not isinstance(details.get("settings", {}), dict):
        raise ValueError('"settings" must be an object')
    if "mesh" in details:
        if not isinstance(details["mesh"], dict) or not isinstance(
            details["mesh"].get("holes"), list
        ):
            raise ValueError('"mesh" must be an object with a list of "holes"')
        for hole in details["mesh"]["holes"]:
            for value in list_of('each of "holes"', hole, 6):
                fields.coordinate(value)


def _check_print_size(saved: Any) -> None:
    try:
        saved["size"] = paper.check_size('"size"', _whole(field(saved, "size")))
        saved["dpi"] = paper.check_dpi('"dpi"', _whole(field(saved, "dpi")))
        paper.long_side(saved["size"], saved["dpi"])
    except ValueError as error:
        raise ValueError(f'"print_size": {error}') from None


def _check_crop(saved: Any) -> None:
    try:
        saved["of"] = list_of('"of"', _whole(field(saved, "of")), 2)
        saved["box"] = list_of('"box"', _whole(field(saved, "box")), 4)
        for axis, side in enumerate(saved["of"]):
            side = check_integer('each side in "of"', side, 1, 2**31)
            start = check_integer("the box's corner", saved["box"][axis], 0, side - 1)
            check_integer("the box's side", saved["box"][2 + axis], 1, side - start)
    except ValueError as error:
        raise ValueError(f'"crop": {error}') from None
