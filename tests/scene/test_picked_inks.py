"""Faces, boxes and masks weigh in the choice of inks."""

import numpy as np
import pytest
from PIL import Image

import psolisa
from psolisa.options.settings import Settings
from psolisa.scene.colours import from_hex
from psolisa.search.problem import Problem
from psolisa.search.working_picture import WorkingPicture

BLONDE, FACE = (200, 165, 95), (52, 48, 24, 24)
HAIR = np.s_[36:58, 46:82]  # over the brow, and beside it


def portrait():
    """Fair hair over a pale face, before a wide wall of greys and a blue."""
    picture = np.empty((128, 128, 3), np.uint8)
    picture[:, :20], picture[:, 20:40] = (15, 15, 15), (30, 60, 150)
    picture[:, 40:100], picture[:, 100:] = (160, 150, 160), (235, 230, 230)
    picture[HAIR], picture[50:72, 52:76] = BLONDE, (240, 220, 210)
    return picture


def miss(palette):
    """How far the nearest ink is from the hair, in levels."""
    return min(np.abs(255 * np.array(from_hex(ink)) - BLONDE).max() for ink in palette)


def inks(mask=None, **options):
    return Problem(portrait(), Settings(**{"palette": 4, "size": 128} | options), mask=mask).palette


def test_the_hair_over_a_face_gets_its_colour_and_the_wall_keeps_its_own(monkeypatch):
    monkeypatch.setattr(WorkingPicture, "faces", [FACE], raising=False)
    assert miss(inks(shape="low-poly", focus="none")) > 50
    assert miss(weighted := inks(shape="low-poly")) < 30
    assert {"#0f0f0f", "#1e3c96"} <= set(weighted)


def test_vivid_clothes_are_not_dulled_to_the_tint_of_hair(monkeypatch):
    monkeypatch.setattr(WorkingPicture, "faces", [FACE], raising=False)
    picture = np.full((128, 128, 3), 10, np.uint8)
    picture[76:], picture[HAIR] = (230, 100, 40), (170, 125, 80)
    palette = Problem(picture, Settings(shape="low-poly", palette=2, size=128)).palette
    assert 255 * from_hex(palette[-1])[0] > 200  # nearer the clothes' red than the hair's


@pytest.mark.parametrize(("shape", "count"), [("cells", 4), ("triangle", 3), ("sketch", 2)])
def test_boxes_and_masks_count_for_tiles_layers_and_pens(shape, count):
    mask = np.zeros((128, 128), np.uint8)
    mask[HAIR] = 255
    look = {"shape": shape, "palette": count}
    assert miss(inks(**look, focus="none")) > 50
    assert miss(inks(**look, focus=(52, 38, 24, 12))) < 30
    assert miss(inks(mask, **look)) < 30


def test_a_video_weighs_its_boxes(tmp_path):
    (frames := tmp_path / "frames").mkdir()
    for number in range(2):
        Image.fromarray(portrait()).save(frames / f"{number}.png")

    def picked(focus):
        seen, look = [], {"shape": "low-poly", "palette": 4, "size": 32, "effort": "fast"}
        psolisa.video(
            frames, tmp_path / "a.gif", triangles=8, focus=focus, callback=seen.append, **look
        )
        return seen[0].scene.settings["palette"]

    assert miss(picked((52, 38, 24, 12))) < 30 < miss(picked("none"))
