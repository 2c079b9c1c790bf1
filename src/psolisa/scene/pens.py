"""The order in which a plotter draws: all of one colour, and then the next."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.scene.data import AnyScene, rows_of, with_rows
from psolisa.scene.rows import COLOUR


def pen_ranks(rows: NDArray[Any]) -> NDArray[np.int64]:
    """A number for each shape's colour. Lighter ones are lower, since dark ink would foul a pen."""
    levels = np.rint(255 * rows[:, COLOUR]).astype(np.int64)
    ranks: NDArray[np.int64] = -(levels @ (299, 587, 114) << 24 | levels @ (1 << 16, 1 << 8, 1))
    return ranks


def sorted_by_pen(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[np.argsort(pen_ranks(rows), kind="stable")]


def pen_layers(rows: NDArray[Any]) -> list[NDArray[Any]]:
    """The stack, cut wherever its colour changes."""
    return np.split(rows, np.flatnonzero(np.diff(pen_ranks(rows))) + 1) if len(rows) else []


def in_pen_order(scene: AnyScene) -> AnyScene:
    """The picture that a plotter would draw. It is the scene itself if no pen is used twice."""
    rows = rows_of(scene)
    if len(pen_layers(rows)) == len(np.unique(pen_ranks(rows))):
        return scene
    return with_rows(scene, sorted_by_pen(rows))
