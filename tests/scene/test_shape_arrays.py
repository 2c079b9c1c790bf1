"""Shapes with any number of points, against plain lists."""

from dataclasses import replace

import numpy as np
from pictures import random_shapes

from psolisa.scene.kernel_rows import from_rows, to_rows
from psolisa.scene.model import Layer
from psolisa.scene.packed import pack, unpack
from psolisa.scene.shapes import Shapes

RANDOM = np.random.default_rng(0)
COUNTS = np.array([2, 40, 1, 7, 3], np.int32)
RAGGED = replace(
    Shapes.triangles(np.zeros((5, 6)), RANDOM.random((5, 4))),
    counts=COUNTS,
    points=RANDOM.random((COUNTS.sum(), 2)),
)


def test_choosing_joining_and_reversing_keep_each_ones_points():
    outlines = RAGGED.outlines()
    assert list(map(len, outlines)) == COUNTS.tolist()
    assert RAGGED[1:4].outlines() == outlines[1:4]
    assert RAGGED[np.array([3, 0, 3])].outlines() == [outlines[3], outlines[0], outlines[3]]
    assert RAGGED[COUNTS > 2].outlines() == [each for each in outlines if len(each) > 2]
    assert Shapes.joined([RAGGED[:2], RAGGED[2:2], RAGGED[2:]]) == RAGGED != RAGGED[:4]
    backwards = [each[::-1] if len(each) > 3 else each for each in outlines]
    assert RAGGED.reversed_where(COUNTS > 3).outlines() == backwards


def test_packed_layers_come_back():
    layers = Layer(RAGGED[:3], True, RAGGED[3:]), Layer(RAGGED)
    assert unpack(*pack(layers)) == layers


def test_the_kernels_rows_come_back():
    rows = random_shapes(RANDOM, 18, 40, 30)
    assert np.array_equal(to_rows(from_rows(rows)), rows)
