"""Layers as bytes, for a video's journal and the studio's page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.scene.model import Layer
from psolisa.scene.shapes import NO_SHAPES, Shapes


def pack(layers: Sequence[Layer], number: str = "<f8") -> tuple[list[dict[str, Any]], bytes]:
    """JSON that counts them, and each one's arrays: of its shapes, its holes and any gradients."""
    heads = [
        {"tiled": each.tiled, "shapes": _lengths(each.shapes), "holes": _lengths(each.holes)}
        | ({} if each.shapes.gradients is None else {"shaded": True})
        for each in layers
    ]
    arrays = (
        array
        for each in layers
        for array in (*each.shapes.arrays, *each.holes.arrays, each.shapes.gradients)
        if array is not None
    )
    return heads, b"".join(array.astype(number).tobytes() for array in arrays)


def unpack(heads: Sequence[dict[str, Any]], data: bytes) -> tuple[Layer, ...]:
    numbers = np.frombuffer(data, "<f8")

    def take(*sides: int) -> NDArray[np.float64]:
        nonlocal numbers
        array, numbers = np.split(numbers, [np.prod(sides)])
        return array.reshape(sides)

    def shapes(count: int, points: int) -> Shapes:
        arrays: list[Any] = [
            take(points if blank is NO_SHAPES.points else count, *blank.shape[1:]).astype(
                blank.dtype
            )
            for blank in NO_SHAPES.arrays
        ]
        return Shapes(*arrays)

    def layer(head: dict[str, Any]) -> Layer:
        own, holes = shapes(*head["shapes"]), shapes(*head["holes"])
        gradients = take(len(own), 10) if head.get("shaded") else None
        return Layer(replace(own, gradients=gradients), head["tiled"], holes)

    return tuple(map(layer, heads))


def _lengths(shapes: Shapes) -> list[int]:
    return [len(shapes), len(shapes.points)]
