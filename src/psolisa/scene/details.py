"""A scene's optional fields as JSON, which is how its file and `Scene.details` give them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from psolisa import paper
from psolisa.boxes import Size, View
from psolisa.errors import check_integer, check_number
from psolisa.limits import MAX_OUTPUT_SIZE
from psolisa.scene import focus_map
from psolisa.scene.colours import to_hex
from psolisa.scene.fields import colour, coordinate, field, list_of, whole
from psolisa.scene.ink import find_pens, is_pen_drawing
from psolisa.scene.model import AnyScene, Layer, Outline, PageLayout, PrintSize, SceneData, holes_of
from psolisa.scene.shapes import Shapes
from psolisa.scene.sizes import page_of
from psolisa.scene.tiles import find_layers


def details_of(scene: SceneData) -> dict[str, Any]:
    crop, page = scene.crop, scene.page_layout
    details = {
        "outline": scene.outline and scene.outline._asdict(),
        "source": scene.source,
        "picture_size": scene.picture_size and list(scene.picture_size),
        "crop": crop and {"box": list(crop.box), "of": list(crop.whole)},
        "output_size": scene.output_size,
        "print_size": scene.print_size and scene.print_size._asdict(),
        "page_layout": page and {key: at for key, at in page._asdict().items() if at is not None},
        "crop_proportion": scene.crop_proportion,
        "focus_map": scene.focus_map and list(scene.focus_map),
        "settings": scene.settings,
        "iteration": scene.iteration,
        "style_data": scene.style_data,
        "pen_drawing": is_pen_drawing(scene) or None,
    }
    if (holes := holes_of(scene)) is not None:
        details["mesh"] = {"holes": [[n for at in hole for n in at] for hole in holes.outlines()]}
    return {key: each for key, each in details.items() if each is not None} | dict(scene.extras)


def with_details(scene: AnyScene, details: Mapping[str, Any], shapes: Shapes) -> AnyScene:
    """The scene's frame, with these in place of all else. A fault raises ValueError."""
    rest = dict(details)
    known: dict[str, Any] = dict.fromkeys(_READERS)
    known |= {key: read(rest.pop(key)) for key, read in _READERS.items() if key in rest}
    known["source"] = rest.pop("source") if isinstance(rest.get("source"), str) else None
    layers = None
    if "mesh" in rest:
        layers = find_layers(shapes, _read_holes(rest.pop("mesh"), "polygon" in shapes.kind_names))
    if rest.get("pen_drawing") is True and rest.pop("pen_drawing"):
        layers = layers or find_pens(shapes)
    scene = replace(scene, layers=layers or (Layer(shapes),), extras=rest, **known)
    if scene.page_layout:
        try:
            page_of(scene)
        except ValueError as error:
            raise ValueError(f'"page_layout": {str(error).partition(". ")[0]}') from None
    return scene


def _read_holes(saved: Any, is_cells: bool) -> Shapes:
    if not isinstance(saved, dict) or not isinstance(saved.get("holes"), list):
        raise ValueError('"mesh" must be an object with a list of "holes"')
    holes = saved["holes"]
    if not all(isinstance(hole, list) and len(hole) >= 6 and len(hole) % 2 == 0 for hole in holes):
        raise ValueError('each of "holes" must be a list of 6, or of x and y for more corners')
    counts, points = [len(hole) // 2 for hole in holes], [coordinate(n) for h in holes for n in h]
    return Shapes.plain("polygon" if is_cells or set(counts) - {3} else "triangle", counts, points)


def _read_outline(saved: Any) -> Outline:
    try:
        width = check_number('"width"', field(saved, "width"), 0, MAX_OUTPUT_SIZE)
        return Outline(to_hex(colour('"colour"', field(saved, "colour"))), width)
    except ValueError as error:
        raise ValueError(f'"outline": {error}') from None


def _read_size(name: str, saved: Any) -> Size:
    sides = list_of(name, whole(saved), 2)
    width, height = (check_integer(f"each side of {name}", side, 1, 2**31) for side in sides)
    return width, height


def _read_print_size(saved: Any) -> PrintSize:
    try:
        size = paper.check_size('"size"', whole(field(saved, "size")))
        paper.long_side(size, dpi := paper.check_dpi('"dpi"', whole(field(saved, "dpi"))))
    except ValueError as error:
        raise ValueError(f'"print_size": {error}') from None
    return PrintSize(size, dpi)


def _read_page_layout(saved: Any) -> PageLayout:
    if not isinstance(saved, dict):
        raise ValueError('"page_layout" must be an object')
    checks = {"size": paper.check_size, "margin": paper.check_margin, "bleed": paper.check_bleed}
    parts: dict[str, Any] = {
        key: check(f'the "{key}" of "page_layout"', whole(saved[key]))
        for key, check in checks.items()
        if saved.get(key) is not None
    }
    return PageLayout(**parts)


def _read_crop(saved: Any) -> View:
    try:
        sides = _read_size('"of"', field(saved, "of"))
        x, y, width, height = box = list_of('"box"', whole(field(saved, "box")), 4)
        for axis, side in enumerate(sides):
            start = check_integer("the box's corner", box[axis], 0, side - 1)
            check_integer("the box's side", box[2 + axis], 1, side - start)
    except ValueError as error:
        raise ValueError(f'"crop": {error}') from None
    return View((x, y, width, height), sides)


def _read_settings(saved: Any) -> Any:
    if not isinstance(saved, dict):
        raise ValueError('"settings" must be an object')
    return saved


_READERS: dict[str, Any] = {
    "iteration": lambda saved: check_integer('"iteration"', whole(saved), 0, 2**53),
    "output_size": lambda saved: check_integer('"output_size"', whole(saved), 1, MAX_OUTPUT_SIZE),
    "picture_size": lambda saved: _read_size('"picture_size"', saved),
    "outline": _read_outline,
    "print_size": _read_print_size,
    "page_layout": _read_page_layout,
    "crop": _read_crop,
    "crop_proportion": lambda saved: paper.check_proportion('"crop_proportion"', saved),
    "focus_map": focus_map.read,
    "settings": _read_settings,
    "style_data": lambda saved: saved,
}
