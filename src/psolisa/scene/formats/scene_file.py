"""The scene file: versioned JSON, described in docs/scene-file.md."""

import json
from typing import Any

from psolisa.errors import PsolisaError, check_integer
from psolisa.limits import MAX_FRAME_SIZE, MAX_MARKS, MAX_SCENE_BYTES, MAX_TRIANGLES
from psolisa.paper import Page
from psolisa.scene import fields
from psolisa.scene.colours import to_hex
from psolisa.scene.details import details_of, with_details
from psolisa.scene.fields import colour, field, whole
from psolisa.scene.formats.geometrize import read as geometrize
from psolisa.scene.ink import is_pen_drawing
from psolisa.scene.model import SceneData, all_shapes, only_triangles
from psolisa.system.files import StrPath, open_to_read, read_up_to, reason

FORMAT = "psolisa-scene"
VERSION = 3

_CORE_FIELDS = ("format", "version", "width", "height", "background", "shapes")


def encode(scene: SceneData, page: Page | None = None) -> bytes:
    """With a line for each shape, so that it reads and diffs well."""
    version = _oldest_version(scene)
    head = {"format": FORMAT, "version": version, "width": scene.width, "height": scene.height}
    head |= {"background": scene.background, **details_of(scene)}
    shapes = ",".join(f"\n  {json.dumps(each)}" for each in fields.with_extras(all_shapes(scene)))
    return f'{json.dumps(head)[:-1]},\n "shapes": [{shapes}\n ]}}\n'.encode()


def _oldest_version(scene: SceneData) -> int:
    """That can hold it, so that earlier releases open all that they can."""
    parts = (part for layer in scene.layers for part in (layer.shapes, layer.holes))
    if scene.outline or is_pen_drawing(scene) or not all(part.fit_rows for part in parts):
        return 3
    if scene.page_layout and set(scene.page_layout) - {None, "0"}:
        return 3
    return 1 if only_triangles(scene) else 2


def read_scene(path: StrPath) -> SceneData:
    """Read a scene file, or one of Geometrize's."""
    try:
        with open_to_read(path) as file:
            data = read_up_to(file, MAX_SCENE_BYTES + 1)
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
    version = check_integer('"version"', whole(field(document, "version")), 1)
    if version > VERSION:
        raise ValueError(
            f"it has format version {version}, newer than the version {VERSION} that this "
            "PSOlisa reads. Upgrade PSOlisa"
        )
    width = check_integer('"width"', whole(field(document, "width")), 1, MAX_FRAME_SIZE)
    height = check_integer('"height"', whole(field(document, "height")), 1, MAX_FRAME_SIZE)
    background = field(document, "background")
    if background is not None:
        background = to_hex(colour('"background"', background))
    shapes = field(document, "shapes")
    if not isinstance(shapes, list):
        raise ValueError('"shapes" must be a list')
    details = {key: value for key, value in document.items() if key not in _CORE_FIELDS}
    blank = SceneData(width, height, background)
    most = MAX_MARKS if details.get("pen_drawing") is True else MAX_TRIANGLES
    return with_details(blank, details, fields.parse(shapes, most))
