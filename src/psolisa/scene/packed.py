"""Layers as bytes, for a video's journal and the studio's page."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from psolisa.scene.model import Layer
from psolisa.scene.shapes import NO_SHAPES, Shapes


def pack(layers: Sequence[Layer], number: str = "<f8") -> tuple[list[dict[str, Any]], bytes]:
    """JSON that counts them, and every array of each one's shapes and then of its holes."""
    heads = [
        {"tiled": each.tiled, "shapes": _lengths(each.shapes), "holes": _lengths(each.holes)}
        for each in layers
    ]
    arrays = (array for each in layers for array in (*each.shapes.arrays, *each.holes.arrays))
    return heads, b"".join(array.astype(number).tobytes() for array in arrays)


def unpack(heads: Sequence[dict[str, Any]], data: bytes) -> tuple[Layer, ...]:
    numbers = np.frombuffer(data, "<f8")

    def arrays(count: int, points: int) -> Iterator[Any]:
        nonlocal numbers
        for blank in NO_SHAPES.arrays:
            sides = points if blank is NO_SHAPES.points else count, *blank.shape[1:]
            array, numbers = np.split(numbers, [np.prod(sides)])
            yield array.reshape(sides).astype(blank.dtype)

    return tuple(
        Layer(Shapes(*arrays(*each["shapes"])), each["tiled"], Shapes(*arrays(*each["holes"])))
        for each in heads
    )


def _lengths(shapes: Shapes) -> list[int]:
    return [len(shapes), len(shapes.points)]
