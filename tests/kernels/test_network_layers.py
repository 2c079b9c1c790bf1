"""The face detector's layers, against plain NumPy."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from psolisa.native import kernels

pytestmark = [
    pytest.mark.parametrize("portable", [False, True]),
    pytest.mark.parametrize("rectify", [False, True]),
]


def noise(*shape):
    return np.random.default_rng(sum(shape)).standard_normal(shape, np.float32)


@pytest.mark.parametrize(("side", "stride", "width"), [(1, 1, 7), (1, 1, 1), (3, 2, 11)])
def test_a_dense_layer(side, stride, width, rectify, portable):
    cells, weights, bias = noise(9, width, 5), noise(side, side, 5, 32), noise(32)
    squares = sliding_window_view(cells, (side, side), (0, 1))[::stride, ::stride]
    expected = np.einsum("yxcij,ijcn->yxn", squares, weights) + bias
    result = np.empty(expected.shape, np.float32)
    library = kernels(portable=portable)
    library.dense_layer(cells, weights.ravel(), bias, side, stride, rectify, result)
    np.testing.assert_allclose(result, expected.clip(0) if rectify else expected, atol=1e-5)


@pytest.mark.parametrize("size", [(1, 1), (5, 6)])
def test_a_depthwise_layer(size, rectify, portable):
    cells, weights, bias = noise(*size, 32), noise(3, 3, 32), noise(32)
    squares = sliding_window_view(np.pad(cells, [(1, 1), (1, 1), (0, 0)]), (3, 3), (0, 1))
    expected = np.einsum("yxcij,ijc->yxc", squares, weights) + bias
    result = np.empty_like(cells)
    kernels(portable=portable).depthwise_layer(cells, weights, bias, rectify, result)
    np.testing.assert_allclose(result, expected.clip(0) if rectify else expected, atol=1e-5)
