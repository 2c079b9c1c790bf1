"""Cleaning a mask and fitting it to edges, which need no model."""

import numpy as np

from psolisa.picture.plane_filters import box_max, box_mean
from psolisa.picture.subject.cleaning import cleaned
from psolisa.picture.subject.edges import cut_along, fitted


def test_scraps_go_and_doubtful_holes_are_filled():
    scores = np.zeros((320, 320), np.float32)
    scores[50:250, 50:200] = scores[50:120, 240:300] = 1  # two subjects
    scores[300:304, 10:14] = 1  # a speck
    scores[200:280, 230:300] = 0.7  # a faint scrap
    scores[60:80, 60:80], scores[150:170, 100:120], scores[200:203, 70:73] = 0.3, 0, 0
    places = (100, 150), (80, 270), (302, 12), (240, 260), (70, 70), (160, 110), (201, 71)
    assert [cleaned(scores)[place] for place in places] == [1, 1, 0, 0, 1, 0, 1]


def test_a_soft_outline_moves_to_the_edge_and_leaves_no_background():
    pixels = np.empty((40, 200, 4), np.float32)
    pixels[:, :100], pixels[:, 100:] = (1, 0, 0, 1), (0, 1, 0, 1)
    rough = np.zeros((40, 200), np.float32)
    rough[:, :103] = 1
    cut = cut_along(fitted(box_mean(rough, 6), pixels, 3), pixels)
    assert (cut[:, :99, 3].min(), cut[:, 101:, 3].max()) == (1, 0)
    assert cut[..., 1].max() < 0.02


def test_the_filters_match_their_definitions():
    plane = np.random.default_rng(0).random((9, 14), np.float32)
    for radius in (1, 2, 5, 20):
        padded = np.pad(plane, radius, "edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, (2 * radius + 1,) * 2)
        assert (box_max(plane, radius) == windows.max(axis=(2, 3))).all()
        assert np.allclose(box_mean(plane, radius), windows.mean(axis=(2, 3)), atol=1e-5)
