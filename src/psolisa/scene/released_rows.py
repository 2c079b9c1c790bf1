"""Where earlier releases showed the kernels' rows: in journals, in pickles and to the page."""

from dataclasses import replace
from typing import Any

import numpy as np

from psolisa.scene.kernel_rows import COLUMNS, from_rows, to_rows
from psolisa.scene.model import AnyScene, SceneData, all_shapes
from psolisa.scene.shapes import Shapes


def scene_from_rows(blank: AnyScene, rows: bytes) -> AnyScene:
    """A frame of a journal of version 1. The blank's one layer says whether it is tiled."""
    shapes = from_rows(np.frombuffer(rows, "<f8").reshape(-1, COLUMNS))
    return replace(blank, layers=(blank.layers[0]._replace(shapes=shapes),))


def pickled_shapes(triangles: Shapes, others: Any) -> Shapes:
    """`others` had a row for each shape of another kind, and then the triangles under it."""
    if others is None:
        return triangles
    return triangles.with_inserted(from_rows(others[:, :-1]), others[:, -1])


def rows_for_the_page(scene: SceneData) -> bytes:
    """What the studio's routes send unless they are asked for layers."""
    return to_rows(all_shapes(scene)).astype("<f4").tobytes()
