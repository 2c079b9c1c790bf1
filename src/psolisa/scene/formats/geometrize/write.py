"""Scenes as Geometrize's JSON, and what it cannot hold."""

import json
import math

from psolisa.defaults import KINDS
from psolisa.paper import Page
from psolisa.scene import fields
from psolisa.scene.fields import Fields
from psolisa.scene.formats.drawing_traits import Drawing
from psolisa.scene.formats.geometrize import LENGTHS, STROKES, TYPES, reach_of
from psolisa.scene.model import SceneData, all_shapes
from psolisa.scene.sizes import output_pixels

_PEN_SLACK = 0.05  # pixels, since a scene's widths are rounded


def refusal(drawing: Drawing) -> str | None:
    """Why the format cannot hold what a search would draw, if it cannot."""
    kinds, stroke_width = drawing.kinds, drawing.stroke_width
    if why := _lacks(drawing):
        return why
    if "quad" in kinds:
        others = ",".join(kind for kind in KINDS if kind in kinds and kind != "quad")
        return f"Geometrize has no quads. Use --shape {others or 'triangle'}, or another format."
    if STROKES.intersection(kinds) and abs((stroke_width or 0) - 1) > _PEN_SLACK:
        return "Geometrize's lines and curves are 1 pixel wide. Use --stroke-width 1."
    return None


def scene_refusal(scene: SceneData) -> str | None:
    """Why the format cannot hold a scene at its output size, if it cannot."""
    shapes = all_shapes(scene)
    if why := _lacks(Drawing.of(scene)):
        return why
    if "quad" in shapes.kind_names:
        return "Geometrize has no quads, and the scene has some. Use another format."
    scale = max(output_pixels(scene)) / max(scene.width, scene.height)
    widths = [scale * each["width"] for each in fields.describe(shapes) if "width" in each]
    worst = max(widths, key=lambda width: abs(width - 1), default=1)
    if abs(worst - 1) > _PEN_SLACK:
        return (
            f"Geometrize's lines and curves are 1 pixel wide, and the scene has one of {worst:.3g} "
            "at this output size. Draw it with --stroke-width 1, and keep that run's size."
        )
    return None


def _lacks(drawing: Drawing) -> str | None:
    if drawing.ink:
        return "Geometrize's pixels are too coarse for a sketch or a stipple. Use another format."
    if drawing.shaded or drawing.outlined:
        return "Geometrize has no gradients and no outlines. Use another format."
    return None


def encode(scene: SceneData, page: Page) -> bytes:
    """Its numbers are whole, as Geometrize's are: some importers take no other."""
    size = page.picture
    shapes = all_shapes(scene).in_pieces()[0].scaled(size[0] / scene.width, size[1] / scene.height)
    paper = _color(scene.background or "#000000", scene.background is not None)
    entries = [{"type": TYPES["rectangle"], "data": [0, 0, *size], "color": paper}]
    for each in fields.describe(shapes):
        color = _color(each["fill"], each["opacity"])
        entries.append({"type": TYPES[each["kind"]], "data": _data(each, size), "color": color})
    # Geometrize's score is the error so far. Importers ask only that it is above zero.
    lines = ",\n".join(
        f'{json.dumps(entry)[:-1]}, "score": {1 - (place + 1) / (len(entries) + 1):.6f}}}'
        for place, entry in enumerate(entries)
    )
    return f'{{"shapes":\n[{lines}\n]}}\n'.encode()


def _color(fill: str, opacity: float) -> list[int]:
    return [*bytes.fromhex(fill[1:]), _whole(255 * opacity)]


def _whole(amount: float) -> int:
    """The nearest whole number that does not turn something into nothing."""
    return max(round(amount), int(amount > 0))


def _data(shape: Fields, frame: tuple[int, int]) -> list[int]:
    if "points" in shape:
        return [round(value) for point in shape["points"] for value in point]
    angle = [round(shape["angle"]) % 360] if "angle" in shape else []
    if shape["kind"] == "rectangle":
        (x, y), (width, height) = shape["centre"], shape["size"]
        (x1, x2), (y1, y2) = _ends(x, width, frame[0]), _ends(y, height, frame[1])
        return [x1, y1, x2, y2]
    x, y, across, down = _rounded_frame(shape, frame)
    if "size" in shape:
        return [*map(round, (x - across, y - down, x + across, y + down)), *angle]
    return [*map(round, (x, y, across, down)), *angle][: LENGTHS[shape["kind"]]]


def _ends(middle: float, length: float, limit: int) -> tuple[int, int]:
    low, high = round(middle - length / 2), round(middle + length / 2)
    if low < high or not length:
        return low, high
    return (low - 1, high) if high >= limit else (low, high + 1)


def _rounded_frame(shape: Fields, frame: tuple[int, int]) -> list[float]:
    """A centre and two radii that give whole numbers. A shape within the frame stays within it."""
    boxy, angle = "size" in shape, shape.get("angle", 0)
    step = 0.5 if boxy else 1  # a rectangle's corners are whole, so its radii may be halves
    exact = fields.radii_of(shape)
    places = list(zip(shape["centre"], frame, strict=True))
    inside = all(
        reach - 1e-3 <= middle <= side - reach + 1e-3
        for (middle, side), reach in zip(places, reach_of(exact, angle, boxy), strict=True)
    )
    radii = [step * _whole(radius / step) for radius in exact]
    while True:
        centre, fits = [], True
        reaches = reach_of(radii, round(angle), boxy)
        for (middle, side), radius, reach in zip(places, radii, reaches, strict=True):
            half = radius % 1
            low, high = math.ceil(reach - half - 1e-9), math.floor(side - reach - half + 1e-9)
            nearest = round(middle - half)
            centre.append(half + (min(max(nearest, low), high) if inside else nearest))
            fits &= low <= high
        if fits or not inside or max(radii) <= step:
            return [*centre, *radii]
        radii = [max(radius - step, min(radius, step)) for radius in radii]
