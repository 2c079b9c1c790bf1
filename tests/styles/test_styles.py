"""Every style keeps the contract, and its fidelity."""

from pathlib import Path

import pytest
from style_contract import StyleContract

import psolisa
from psolisa.options.settings import Settings
from psolisa.options.styles import STYLES
from psolisa.styles.table import CLASSES

EXAMPLES = Path(__file__).parents[2] / "examples"
PHOTOS = "kingfisher.jpg", "rocket.jpg", "camera.png"
# The PSNR of each photo at the defaults. A better search raises these.
FIDELITY = {"triangle": (26.02, 29.40, 29.03), "low-poly": (23.89, 25.84, 25.34)}


class TestStack(StyleContract):
    shape = "triangle"


class TestStackOfStrokes(StyleContract):
    shape = "curve"


class TestMesh(StyleContract):
    shape = "low-poly"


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
