"""What a format needs to know of a drawing, to say whether it can hold it."""

from collections.abc import Collection
from typing import NamedTuple, Self

import numpy as np

from psolisa.scene.model import SceneData, all_shapes
from psolisa.scene.pen_order import pen_ranks


class Drawing(NamedTuple):
    """A scene, or what a search is about to draw."""

    kinds: Collection[str]
    colours: int | None  # None leaves it open
    stroke_width: float | None = None  # in output pixels
    ink: bool = False
    tiled: bool = False
    solid: bool = False
    shaded: bool = False
    outlined: bool = False

    @classmethod
    def of(cls, scene: SceneData) -> Self:
        shapes = all_shapes(scene)
        return cls(
            shapes.kind_names,
            len(np.unique(pen_ranks(shapes.colours))),
            ink=all(layer.ink for layer in scene.layers) and bool(scene.layers),
            tiled=all(layer.tiled for layer in scene.layers) and bool(scene.layers),
            solid=bool((shapes.opacities == 1).all()),
            shaded=shapes.gradients is not None,
            outlined=scene.outline is not None,
        )
