"""YuNet, the small face-detection network of Wu, Peng and Yu (2023).

yunet.bin holds the trained weights of libfacedetection, under the terms in yunet-licence.txt. They
are little-endian floats: each layer's weights and then its biases, in the order that `_predict`
reads them and the layout of kernels/cpu/convolve.h. The layers for facial landmarks are left out.
"""

import itertools
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from psolisa.native import kernels

Map = NDArray[np.float32]  # rows, columns and channels

WEIGHTS = Path(__file__).with_name("yunet.bin")
_WEIGHT_COUNT = 53_104
_STRIDES = (32, 16, 8)  # pixels to a cell of each map of predictions
_OUTPUTS = 16  # for each cell: two scores, a box, and ten unused
_MOST_OVERLAP = 0.45  # of two boxes, as a share of their union, that are two faces


def read_weights() -> NDArray[np.float32]:
    """May raise OSError."""
    weights = np.fromfile(WEIGHTS, "<f4")
    if len(weights) != _WEIGHT_COUNT:
        raise OSError("it is damaged")
    return weights


def detect(rgb: NDArray[np.uint8], weights: Map, least_score: float) -> list[list[int]]:
    """x, y, width and height of each face, in whole pixels, the surest first."""
    found = []
    for stride, cells in zip(_STRIDES, _predict(rgb, weights), strict=True):
        chances = 1 / (1 + np.exp(-cells[..., :2].astype(float).clip(-50)))
        scores = np.sqrt(chances.prod(axis=2))
        for row, column in np.argwhere(scores >= least_score):
            box = cells[row, column, 2:6].astype(float)
            middle, size = (box[:2] + np.array([column, row])) * stride, np.exp(box[2:]) * stride
            found.append((scores[row, column], middle - size / 2, size))
    kept: list[tuple[NDArray[np.float64], NDArray[np.float64]]] = []
    for _, corner, size in sorted(found, key=lambda face: -face[0]):
        if all(_overlap(corner, size, *other) <= _MOST_OVERLAP for other in kept):
            kept.append((corner, size))
    return [[int(value) for value in (*corner, *size)] for corner, size in kept]


class _Layers:
    """Applies the network's layers in turn, each with the next of the weights.

    They write to two buffers in turn, since fresh memory would take as long as the arithmetic.
    """

    def __init__(self, weights: Map, largest_map: int) -> None:
        self._left = weights
        self._buffers = itertools.cycle(np.empty((2, largest_map), np.float32))

    def dense(self, cells: Map, channels: int, side: int = 1, stride: int = 1) -> Map:
        """One that is wider than a cell is followed by a ReLU. The next but one overwrites it."""
        rows, columns = ((length - side) // stride + 1 for length in cells.shape[:2])
        result = self._blank(rows, columns, channels)
        weights = self._take(side * side * cells.shape[2] * channels), self._take(channels)
        kernels().dense_layer(cells, *weights, side, stride, side > 1, result)
        return result

    def separable(self, cells: Map, *widths: int, rectify: bool = True) -> Map:
        """For each width, a 1 x 1 layer with that many channels, and a depthwise 3 x 3 one."""
        for channels in widths:
            mixed = self.dense(cells, channels)
            weights = self._take(9 * channels), self._take(channels)
            kernels().depthwise_layer(mixed, *weights, rectify, cells := self._blank(*mixed.shape))
        return cells

    def _blank(self, *shape: int) -> Map:
        blank: Map = next(self._buffers)[: math.prod(shape)].reshape(shape)
        return blank

    def _take(self, count: int) -> Map:
        taken, self._left = self._left[:count], self._left[count:]
        return taken


def _predict(rgb: NDArray[np.uint8], weights: Map) -> list[Map]:
    height, width = rgb.shape[:2]
    padded = np.zeros((1 + height + -height % 32, 1 + width + -width % 32, 3), np.float32)
    padded[1 : 1 + height, 1 : 1 + width] = rgb
    layers = _Layers(weights, 16 * (padded.shape[0] // 2) * (padded.shape[1] // 2))
    cells = layers.separable(layers.dense(padded, 16, side=3, stride=2), 16)
    cells = layers.separable(_halved(cells), 16, 32, 32, 64)
    features = [cells := layers.separable(_halved(cells), 64, 64).copy() for _ in _STRIDES]
    predictions = []
    for finer in reversed(features):
        if finer is not cells:
            finer += cells.repeat(2, axis=0).repeat(2, axis=1)
        cells = layers.separable(finer, 64).copy()
        predictions.append(layers.separable(cells, _OUTPUTS, rectify=False).copy())
    return predictions


def _halved(cells: Map) -> Map:
    halved: Map = np.maximum(cells[::2, ::2], cells[::2, 1::2])
    np.maximum(halved, cells[1::2, ::2], out=halved)
    np.maximum(halved, cells[1::2, 1::2], out=halved)
    return halved


def _overlap(*boxes: NDArray[np.float64]) -> float:
    corner, size, other_corner, other_size = boxes
    sides = np.minimum(corner + size, other_corner + other_size) - np.maximum(corner, other_corner)
    shared = sides.clip(0).prod()
    return float(shared / (size.prod() + other_size.prod() - shared))
