"""A mesh moves with the picture, and rests where it rests."""

import numpy as np
import pytest
from pictures import landscape
from video_kit import animation, redraw

from psolisa.styles.mesh.start import saved_mesh

OPTIONS = {"shape": "low-poly", "triangles": 120, "size": 192}


def frames_of(pictures):
    frames = []
    redraw(animation("in.png", pictures, 100), "frames/", callback=frames.append, **OPTIONS)
    assert [frame.fresh for frame in frames] == [True] + [False] * (len(pictures) - 1)
    for frame in frames:
        assert len(frame.scene) in (119, 120)
        saved_mesh(frame.scene, 100)  # which raises unless it tiles the frame
    return frames


def vertices(frame):
    return np.unique(frame.scene.triangles[:, :6].reshape(-1, 2), axis=0)


def test_a_moving_square_takes_its_corners_along_and_leaves_the_rest():
    pictures = np.stack([landscape(192, 96)] * 8)
    for number, picture in enumerate(pictures):
        picture[30:60, 10 + 2 * number : 40 + 2 * number] = 250, 0, 250
    frames = frames_of(pictures)
    first, last = vertices(frames[0]), vertices(frames[-1])
    assert first[first[:, 0] > 120].tolist() == last[last[:, 0] > 120].tolist()
    for corner in ((24, 30), (54, 30), (24, 60), (54, 60)):
        assert np.linalg.norm(last - corner, axis=1).min() < 3
    assert frames[-1].psnr > frames[0].psnr - 2


def test_a_cut_out_can_leave_and_come_back():
    pictures = np.zeros((5, 48, 64, 4), np.uint8)
    for number, picture in enumerate(pictures):
        picture[20:26, 20 + number : 26 + number] = 255 * (number != 2)
    frames = []
    options = OPTIONS | {"triangles": 12, "size": 64, "background": "none"}
    redraw(animation("in.png", pictures, 100), "frames/", callback=frames.append, **options)
    assert [0 < len(frame.scene) <= 12 for frame in frames] == [True, True, False, True, True]


@pytest.mark.parametrize("shape", ["low-poly", "triangle"])
@pytest.mark.parametrize("count", [40, 120])
def test_something_that_appears_in_a_still_plain_area_is_drawn(shape, count):
    pictures = np.full((4, 180, 320, 3), 128, np.uint8)
    pictures[:, :, :100] = landscape(100, 180)
    pictures[2:, 70:100, 200:230] = 255, 0, 0
    frames, options = [], {"shape": shape, "triangles": count, "size": 320}
    redraw(animation("in.png", pictures, 100), "frames/", callback=frames.append, **options)
    square = np.asarray(frames[-1].scene.to_image(320), int)[72:98, 202:228]
    assert not frames[-1].fresh
    assert np.abs(square - (255, 0, 0)).mean() < 20
