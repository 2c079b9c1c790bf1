"""The order in which a plotter draws: all of one colour, and then the next."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.scene.ink import find_pens, is_pen_drawing
from psolisa.scene.model import AnyScene, Layer, all_shapes, holes_of
from psolisa.scene.shapes import Shapes


def pen_ranks(colours: NDArray[Any]) -> NDArray[np.int64]:
    """A number for each colour. Lighter ones are lower, since dark ink would foul a pen."""
    levels = np.rint(255 * colours).astype(np.int64)
    ranks: NDArray[np.int64] = -(levels @ (299, 587, 114) << 24 | levels @ (1 << 16, 1 << 8, 1))
    return ranks


def pen_order(colours: NDArray[Any]) -> NDArray[np.intp]:
    return np.argsort(pen_ranks(colours), kind="stable")


def pen_runs(shapes: Shapes) -> list[Shapes]:
    """The shapes, cut wherever their colour changes."""
    cuts = [0, *np.flatnonzero(np.diff(pen_ranks(shapes.colours))) + 1, len(shapes)]
    return [shapes[start:end] for start, end in itertools.pairwise(cuts) if start < end]


def in_pen_order(scene: AnyScene) -> AnyScene:
    """The picture that a plotter would draw. It is the scene itself if no pen is used twice."""
    shapes = all_shapes(scene)
    if holes_of(scene) is not None:  # a plotter draws only the sides of tiles
        return scene
    if len(pen_runs(shapes)) == len(np.unique(pen_ranks(shapes.colours))):
        return scene
    shapes = shapes[pen_order(shapes.colours)]
    return replace(scene, layers=find_pens(shapes) if is_pen_drawing(scene) else (Layer(shapes),))
