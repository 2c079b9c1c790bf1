"""Pen drawings: a layer for each pen, and how its ink mixes with what is under it."""

from collections.abc import Iterable

import numpy as np

from psolisa.limits import MAX_PENS
from psolisa.scene.colours import from_hex, luma, to_hex
from psolisa.scene.model import Layer, SceneData
from psolisa.scene.shapes import Shapes

WHITE, BLACK = "#ffffff", "#000000"
_FAINT = 0.08
_LIGHT = 0.75  # the luma of a pen that is meant for dark paper


def is_pen_drawing(scene: SceneData) -> bool:
    return any(layer.ink for layer in scene.layers)


def pen_of(layer: Layer) -> str | None:
    return to_hex(layer.shapes.colours[0].tolist()) if layer.ink and len(layer.shapes) else None


def paper_for(pens: Iterable[str]) -> str:
    """Where none is named."""
    return BLACK if min((luma(from_hex(pen)) for pen in pens), default=0) > _LIGHT else WHITE


def is_opaque(pen: str, paper: str) -> bool:
    """Only a pigment can be lighter than its paper. Any other ink is a dye, and multiplies."""
    return luma(from_hex(pen)) > luma(from_hex(paper))


def unseen_pen(scene: SceneData) -> str | None:
    """The first of its pens, if they are all about as light as the paper."""
    pens = list(filter(None, map(pen_of, scene.layers)))
    if not pens or scene.background is None:
        return None
    contrasts = (luma(abs(from_hex(pen) - from_hex(scene.background))) for pen in pens)
    return pens[0] if max(contrasts) < _FAINT else None


def multiplying(scene: SceneData) -> list[bool]:
    """For each layer, whether it must be multiplied. Black, or ink on bare white, need not be."""
    pens = list(map(pen_of, scene.layers))
    paper = scene.background or paper_for(filter(None, pens))
    bare, answers = paper == WHITE, []
    for layer, pen in zip(scene.layers, pens, strict=True):
        answers.append(pen not in (None, BLACK) and not bare and not is_opaque(str(pen), paper))
        bare &= not len(layer.shapes)
    return answers


def find_pens(shapes: Shapes) -> tuple[Layer, ...]:
    """Of a plain list that a user may have edited. Solid shapes of one colour in a row are a pen's.

    With more runs than any search makes, the shapes are just painted over each other.
    """
    solid = shapes.opacities == 1
    paint = np.where(solid[:, None], shapes.colours, -1)
    starts = [0, *np.flatnonzero((paint[1:] != paint[:-1]).any(axis=1)) + 1]
    if len(starts) > 2 * MAX_PENS:
        return (Layer(shapes),)
    runs = zip(starts, [*starts[1:], len(shapes)], strict=True)
    return tuple(Layer(shapes[start:end], ink=bool(solid[start:end].all())) for start, end in runs)
