"""Every style keeps the contract, and its fidelity."""

from pathlib import Path

import pytest
from pictures import landscape
from PIL import Image
from style_contract import StyleContract
from style_kit import blurred_psnr

import psolisa
from psolisa.options.settings import Settings
from psolisa.options.styles import STYLES
from psolisa.styles.table import CLASSES

EXAMPLES = Path(__file__).parents[2] / "examples"
PHOTOS = "kingfisher.jpg", "rocket.jpg", "camera.png"
# The PSNR of each photo at the defaults. A better search raises these.
FIDELITY = {"triangle": (26.02, 29.40, 29.03), "low-poly": (23.89, 25.84, 25.34)}
FIDELITY |= {"sketch": (27.66, 28.03, 25.79), "stipple": (39.07, 39.77, 37.96)}
FIDELITY |= {"cells": (24.18, 26.12, 26.33)}


class TestStack(StyleContract):
    shape = "triangle"


class TestStackOfStrokes(StyleContract):
    shape = "curve"
    takes_a_pen = True


class TestMesh(StyleContract):
    shape = "low-poly"


class TestCells(StyleContract):
    shape = "cells"


class TestShadedMesh(StyleContract):
    shape = "low-poly"
    more = ("shade",)


class TestShadedCells(StyleContract):
    shape = "cells"
    more = ("shade",)


class TestSketch(StyleContract):
    shape = "sketch"
    takes_a_pen = True
    score_slack = 0.5
    resuming_costs = 0.3  # it aims at a heightened picture, but is scored against the true one

    def counts(self, asked):
        return range(3 * asked // 4, asked + 1)

    def score_of(self, scene):
        return blurred_psnr(scene, Image.fromarray(landscape()).convert("L"))

    def test_its_score_is_that_of_its_picture_and_rises_with_more_shapes(self):
        few, result = (self.draw(count=count, stroke_width=4) for count in (30, None))
        assert result.psnr == pytest.approx(self.score_of(result.scene), abs=self.score_slack)
        assert few.psnr == pytest.approx(self.score_of(few.scene), abs=0.5)
        assert result.psnr > few.psnr + 10

    def test_it_stops_when_told(self):
        assert 5 <= len(self.draw(count=60, callback=lambda p: p.triangles >= 5).scene) <= 60
        assert self.draw(iterations=5).iterations == 5
        whole, early = (self.draw(count=None, stroke_width=4, target_psnr=db) for db in (None, 9))
        assert "was reached" in early.notes[-1]
        assert 0 < len(early.scene) < len(whole.scene)


class TestStipple(TestSketch, StyleContract):
    shape = "stipple"
    score_slack = 1  # its error is so small that this is a third of a level


@pytest.mark.usefixtures("toy_style")
class TestToy(StyleContract):
    shape = "stripes"


def test_no_style_is_left_out():
    contracts = [each.shape for each in StyleContract.__subclasses__() if each is not TestToy]
    for shapes in (contracts, FIDELITY):
        assert {Settings(shape=shape).style.name for shape in shapes} == {*STYLES} == {*CLASSES}


@pytest.mark.parametrize("shape", FIDELITY)
def test_fidelity_on_the_example_photos(shape):
    scores = [psolisa.approximate(EXAMPLES / name, shape=shape).psnr for name in PHOTOS]
    assert scores == pytest.approx(FIDELITY[shape], abs=0.1)
