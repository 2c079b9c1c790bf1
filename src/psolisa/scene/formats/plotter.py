"""Scenes as SVG for a pen plotter: a layer for each pen, little travel, and no paper."""

from psolisa.defaults import STROKES
from psolisa.limits import MAX_PENS
from psolisa.paper import Page
from psolisa.scene.fields import Fields, describe
from psolisa.scene.formats import svg
from psolisa.scene.formats.drawing_traits import Drawing
from psolisa.scene.ink import multiplying, pen_of
from psolisa.scene.model import SceneData, all_shapes
from psolisa.scene.pen_order import pen_runs
from psolisa.scene.plotting import as_plotted, in_short_order

_INKSCAPE = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
_DOT_LENGTH = 0.02  # of the pen's width. Plotting programs drop a line that has no length


def refusal(drawing: Drawing) -> str | None:
    """Why a plotter could not draw it."""
    if drawing.tiled:
        return None
    if any(
        kind not in STROKES and not (drawing.ink and kind == "circle") for kind in drawing.kinds
    ):
        why = "a plotter draws only lines, dots and the sides of tiles"
        return f"{why}. Draw it with --preset sketch or stipple"
    if (drawing.colours is None and not drawing.ink) or (drawing.colours or 0) > MAX_PENS:
        return f"each colour needs a pen. Draw it with a --palette of up to {MAX_PENS}"
    return None


def scene_refusal(scene: SceneData) -> str | None:
    return refusal(Drawing.of(scene))


def encode(scene: SceneData, page: Page) -> bytes:
    """Strokes of one colour give the same picture in any order, and from either end."""
    lines, scene = [svg.opening(scene, page, _INKSCAPE)], as_plotted(scene)
    mixes = dict(zip(map(pen_of, scene.layers), multiplying(scene), strict=True))
    for number, run in enumerate(pen_runs(all_shapes(scene)), 1):
        strokes = list(map(_as_stroke, describe(in_short_order(run))))
        pen = strokes[0]["fill"]
        # Plotting programs take a layer's number from the start of its name.
        name = f'inkscape:label="{number} pen {pen}"{svg.MULTIPLY * mixes.get(pen, False)}'
        lines.append(f'<g id="layer{number}" inkscape:groupmode="layer" {name} fill="none">')
        lines += [*map(svg.element, strokes), "</g>"]
    return "\n".join([*lines, "</svg>", ""]).encode()


def _as_stroke(shape: Fields) -> Fields:
    """A plotter would draw round a circle, where a dot is one touch of the pen."""
    if shape["kind"] != "circle":
        return shape
    (x, y), width = shape.pop("centre"), 2 * shape.pop("radius")
    points = [[x, y], [round(x + _DOT_LENGTH * width, 6), y]]
    return shape | {"kind": "line", "points": points, "width": width}
