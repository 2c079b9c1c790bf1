"""Scenes as SVG for a vinyl, paper or laser cutter: a layer for each colour, in millimetres."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from psolisa import paper
from psolisa.boxes import Box
from psolisa.errors import PsolisaError, UsageError
from psolisa.paper import INCH, PIXELS_PER_INCH, Page, Pair
from psolisa.scene.formats import svg
from psolisa.scene.formats.drawing_traits import Drawing
from psolisa.scene.model import SceneData
from psolisa.scene.plotting import millimetres_per_unit
from psolisa.scene.shapes import Numbers
from psolisa.scene.sizes import output_pixels
from psolisa.scene.wireframe import tile_widths
from psolisa.system.extras import require

_MOST_COLOURS = 16  # besides the background and an outline
_MOST_LOST = 0.1  # share of the tiles that an outline may swallow without a warning
_MIN_PIECE = 2.0  # millimetres, as are these
_MARK_SIDE, _MARK_GAP = 4.0, 2.0
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)


class _Sheet(NamedTuple):
    """In millimetres, from its top left corner."""

    size: Pair
    frame: Box
    shown: Box  # the part of the frame that is on the page
    marks: list[Numbers]


def refusal(drawing: Drawing) -> str | None:
    """Why a cutter could not make it."""
    if drawing.ink:
        return "a pen's marks are too fine to cut. Draw it with --shape low-poly --palette 5"
    if drawing.shaded:
        return "a cutter's sheets have no gradients. Draw it with --palette 5 in place of --shade"
    lacks = []
    if not drawing.solid:
        lacks.append("--opaque")
    if drawing.colours is None or drawing.colours > _MOST_COLOURS:
        lacks.append(f"a --palette of up to {_MOST_COLOURS}")
    if lacks:
        return f"a cutter needs solid shapes in a few colours. Draw it with {' and '.join(lacks)}"
    try:
        require("shapely", "cutter", "a cutter's file")
    except PsolisaError as error:
        return str(error)
    return None


def scene_refusal(scene: SceneData) -> str | None:
    try:
        _min_piece(scene)
    except UsageError as error:
        return str(error)
    return refusal(Drawing.of(scene))


def warning(scene: SceneData) -> str | None:
    if scene.outline is None or scene_refusal(scene):
        return None
    limit, scale = _min_piece(scene), millimetres_per_unit(scene)
    if width := _thin_outline(scene):
        pixels = math.ceil(
            limit / scale * max(output_pixels(scene)) / max(scene.width, scene.height)
        )
        return (
            f"the outline is {width:.2g} mm wide, under the min-piece of {limit:g} mm, so the "
            f"cutter's file leaves it out. Give --stroke-width {pixels} or a smaller --min-piece."
        )
    lost = int((tile_widths(scene) < scene.outline.width + limit / scale).sum())
    if lost <= _MOST_LOST * len(scene):
        return None
    return (
        f"about {lost:,} of the {len(scene):,} pieces are too small inside their outline, and "
        "merge with it. Draw fewer (-n), or give --min-size or a larger --output-size."
    )


def encode(scene: SceneData, page: Page) -> bytes:
    from psolisa.scene.cutting import pieces_by_colour

    limit = _min_piece(scene)
    if not len(scene) and scene.background is None:
        raise UsageError("there is nothing to cut, since the drawing is empty")
    if _thin_outline(scene):  # as one small piece, all of it would take one neighbour's colour
        scene = replace(scene, outline=None)
    sheet = _sheet(page, max(_MARK_SIDE, limit))
    if not (layers := pieces_by_colour(scene, sheet.frame, sheet.shown, limit)):
        raise UsageError(
            f"there is nothing to cut, since no piece is {limit:g} mm across. Give a larger "
            "--output-size or a smaller --min-piece."
        )
    width, height = map(_length, sheet.size)
    size = f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
    lines = [f'<svg {_NAMESPACES} {size} preserveAspectRatio="none">']
    for number, (colour, pieces) in enumerate(layers.items(), 1):
        name, paint = f'inkscape:label="{number} {colour}"', f'fill="{colour}" fill-rule="evenodd"'
        lines.append(f'<g id="layer{number}" inkscape:groupmode="layer" {name}>')
        lines += [f'<path {paint} d="{_steps(rings)}"/>' for rings in pieces]
        marks = f'id="registration{number}" class="registration"'
        lines += [f'<path {marks} {paint} d="{_steps(sheet.marks)}"/>', "</g>"]
    return "\n".join([*lines, "</svg>", ""]).encode()


def _min_piece(scene: SceneData) -> float:
    if (saved := (scene.settings or {}).get("min_piece")) is None:
        return _MIN_PIECE
    return paper.millimetres(paper.check_bleed('the scene\'s "min_piece"', saved)) or 0


def _thin_outline(scene: SceneData) -> float | None:
    """Its width in millimetres, if that is under the limit by more than rounding."""
    width = scene.outline.width * millimetres_per_unit(scene) if scene.outline else 0
    return width if 0 < width < 0.99 * _min_piece(scene) else None


def _sheet(page: Page, mark: float) -> _Sheet:
    """Marks lie by three corners, so that a layer fits only one way round.

    They go in the wider pair of margins, clear of any bleed. Those grow if they are too narrow.
    """
    size = np.array(page.millimetres or np.multiply(page.pixels, INCH / PIXELS_PER_INCH))
    frame = size * (1 - 2 * np.array(page.margins))
    shown = np.minimum(frame, size)
    outwards = int(size[1] - shown[1] >= size[0] - shown[0])
    span = np.maximum(shown, 2 * mark + _MARK_GAP)  # of the three marks
    span[outwards] = shown[outwards] + 2 * (_MARK_GAP + mark)
    size[outwards] = max(size[outwards], span[outwards] + 2 * (_MARK_GAP + page.bleed))
    size = np.maximum(size, span)

    def centred(sides: Numbers) -> Box:
        (left, top), (width, height) = ((size - sides) / 2).tolist(), sides.tolist()
        return left, top, width, height

    corners = (size - span) / 2 + (span - mark) * _SQUARE[[0, 1, 3]]
    marks = [corner + mark * _SQUARE for corner in corners]
    return _Sheet((float(size[0]), float(size[1])), centred(frame), centred(shown), marks)


def _steps(rings: Iterable[ArrayLike]) -> str:
    courses = ((f"{_length(x)},{_length(y)}" for x, y in np.asarray(r).tolist()) for r in rings)
    return "".join(f"M{'L'.join(course)}Z" for course in courses)


def _length(millimetres: float) -> str:
    return svg.number(round(millimetres, 3))
