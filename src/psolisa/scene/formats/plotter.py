"""Scenes as SVG for a pen plotter: a layer for each pen, little travel, and no paper."""

from collections.abc import Collection

import numpy as np

from psolisa.defaults import STROKES
from psolisa.limits import MAX_PENS
from psolisa.paper import Page
from psolisa.scene.fields import describe
from psolisa.scene.formats import svg
from psolisa.scene.model import SceneData, all_shapes
from psolisa.scene.pen_order import in_pen_order, pen_ranks, pen_runs
from psolisa.scene.shapes import Shapes

_INKSCAPE = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
_MOST_AT_ONCE = 5000  # strokes, since the time to order them grows with the square


def refusal(kinds: Collection[str], colours: int | None, stroke_width: float | None) -> str | None:
    """Why a plotter could not draw these kinds in this many colours, which None leaves open."""
    if any(kind not in STROKES for kind in kinds):
        return "a plotter draws only lines and curves. Draw it with --preset pen"
    if colours is None or colours > MAX_PENS:
        return f"each colour needs a pen. Draw it with a --palette of up to {MAX_PENS}"
    return None


def scene_refusal(scene: SceneData) -> str | None:
    shapes = all_shapes(scene)
    return refusal(shapes.kind_names, len(set(pen_ranks(shapes.colours))), None)


def encode(scene: SceneData, page: Page) -> bytes:
    """Strokes of one colour give the same picture in any order, and from either end."""
    lines = [svg.opening(scene, page, _INKSCAPE)]
    for number, run in enumerate(pen_runs(all_shapes(in_pen_order(scene))), 1):
        strokes = list(describe(_short_order(run, 0)))
        # Plotting programs take a layer's number from the start of its name.
        name = f'inkscape:label="{number} pen {strokes[0]["fill"]}"'
        lines.append(f'<g id="layer{number}" inkscape:groupmode="layer" {name} fill="none">')
        lines += [*map(svg.element, strokes), "</g>"]
    return "\n".join([*lines, "</svg>", ""]).encode()


def _short_order(strokes: Shapes, pen: complex) -> Shapes:
    """From where the pen is, always go to the nearest end of a stroke that is left."""
    ends = strokes.points[np.column_stack([strokes.starts[:-1], strokes.starts[1:] - 1])]
    if len(strokes) > _MOST_AT_ONCE:
        axis = np.ptp(ends[:, 0], axis=0).argmax()
        one, other = np.array_split(ends[:, 0, axis].argsort(kind="stable"), 2)
        first = _short_order(strokes[one], pen)
        return Shapes.joined([first, _short_order(strokes[other], complex(*first.points[-1]))])
    x, y = ends[..., 0].flatten(), ends[..., 1].flatten()
    starts = np.empty(len(strokes), int)
    for place in range(len(strokes)):
        starts[place] = start = ((x - pen.real) ** 2 + (y - pen.imag) ** 2).argmin()
        pen = complex(x[start ^ 1], y[start ^ 1])
        x[start] = x[start ^ 1] = np.inf
    return strokes[starts // 2].reversed_where(starts % 2 == 1)
