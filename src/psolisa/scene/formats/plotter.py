"""Scenes as SVG for a pen plotter: a layer for each pen, little travel, and no paper."""

from collections.abc import Collection

import numpy as np

from psolisa.limits import MAX_PENS
from psolisa.paper import Page
from psolisa.scene.data import SceneData, rows_of
from psolisa.scene.fields import describe
from psolisa.scene.formats import svg
from psolisa.scene.pens import in_pen_order, pen_layers, pen_ranks
from psolisa.scene.rows import KINDS, STROKES, Rows, kinds_of

_INKSCAPE = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
_MOST_AT_ONCE = 5000  # strokes, since the time to order them grows with the square


def refusal(kinds: Collection[str], colours: int | None) -> str | None:
    """Why a plotter could not draw these kinds in this many colours, which None leaves open."""
    if any(kind not in STROKES for kind in kinds):
        return "a plotter draws only lines and curves. Draw it with --preset pen"
    if colours is None or colours > MAX_PENS:
        return f"each colour needs a pen. Draw it with a --palette of up to {MAX_PENS}"
    return None


def scene_refusal(scene: SceneData) -> str | None:
    rows = rows_of(scene)
    return refusal([KINDS[kind] for kind in np.unique(kinds_of(rows))], len(set(pen_ranks(rows))))


def to_svg(scene: SceneData, page: Page) -> str:
    """Strokes of one colour give the same picture in any order, and from either end."""
    lines = [svg.opening(scene, page, _INKSCAPE)]
    for number, layer in enumerate(pen_layers(rows_of(in_pen_order(scene))), 1):
        strokes = list(map(describe, _short_order(layer, 0).tolist()))
        # Plotting programs take a layer's number from the start of its name.
        name = f'inkscape:label="{number} pen {strokes[0]["fill"]}"'
        lines.append(f'<g id="layer{number}" inkscape:groupmode="layer" {name} fill="none">')
        lines += [*map(svg.element, strokes), "</g>"]
    return "\n".join([*lines, "</svg>", ""])


def _short_order(strokes: Rows, pen: complex) -> Rows:
    """From where the pen is, always go to the nearest end of a stroke that is left."""
    if len(strokes) > _MOST_AT_ONCE:
        axis = np.ptp(strokes[:, :2], axis=0).argmax()
        first, second = np.array_split(strokes[strokes[:, axis].argsort(kind="stable")], 2)
        first = _short_order(first, pen)
        return np.concatenate([first, _short_order(second, complex(*first[-1, 2:4]))])
    x, y = strokes[:, 0:4:2].flatten(), strokes[:, 1:4:2].flatten()
    starts = np.empty(len(strokes), int)
    for place in range(len(strokes)):
        starts[place] = start = ((x - pen.real) ** 2 + (y - pen.imag) ** 2).argmin()
        pen = complex(x[start ^ 1], y[start ^ 1])
        x[start] = x[start ^ 1] = np.inf
    ordered: Rows = strokes[starts // 2]
    backwards = starts % 2 == 1
    ordered[backwards, :4] = ordered[backwards][:, [2, 3, 0, 1]]
    return ordered
