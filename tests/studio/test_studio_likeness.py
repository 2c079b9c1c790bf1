"""A scene that was opened alone takes its own picture, and no other."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw
from studio_kit import png

import psolisa
from psolisa.scene.formats import to_bytes

EXAMPLES = Path(__file__).parents[2] / "examples"
PEN = {"preset": "pen", "triangles": 400}


def photo(name, width=192, cut_out=False):
    with Image.open(EXAMPLES / f"{name}.jpg") as image:
        image = image.resize((width, width * 2 // 3))
    if cut_out:
        alpha = Image.new("L", image.size)
        ImageDraw.Draw(alpha).ellipse([0, 0, *image.size], fill=255)
        image.putalpha(alpha)
    return np.asarray(image)


def open_alone(studio, pixels, **options):
    options = {"triangles": 30, "size": 96, "effort": "fast", "focus": "none"} | options
    scene = psolisa.approximate(pixels, **options).scene
    return studio.upload(to_bytes(scene, ".json"), "art.json")["work"]


@pytest.mark.parametrize(
    ("options", "cut_out"),
    [
        ({}, False),
        ({"triangles": 1}, False),
        ({"preset": "soft"}, False),
        ({"preset": "dots", "triangles": 10}, False),
        (PEN, False),
        (PEN | {"triangles": 10}, False),
        (PEN | {"triangles": 100}, False),
        (PEN | {"palette": "#ffffff", "background": "#000000"}, False),
        ({"shape": "low-poly"}, False),
        ({"palette": "#ff00ff,#00ffff,#202080"}, False),
        ({"palette": "#ff00ff,#00ffff", "triangles": 8}, False),
        ({"crop": "90,10,80,100"}, False),
        ({}, True),
        ({"shape": "low-poly"}, True),
    ],
)
@pytest.mark.parametrize("width", [48, 900])
def test_a_scene_knows_its_picture(studio, options, cut_out, width):
    lone = open_alone(studio, photo("kingfisher", cut_out=cut_out), **options)
    contents = studio.download(lone, ".json")
    other = studio.upload(png(photo("rocket", width, cut_out)), scene=lone["id"])
    assert "work" not in other
    assert "does not look like" in other["note"]
    assert studio.json("gallery")["works"] == [lone]
    own = studio.upload(png(photo("kingfisher", width, cut_out)), scene=lone["id"])
    assert studio.download(own["work"], ".json") == contents


@pytest.mark.parametrize("shape", [(1, 1, 3), (1, 40, 3), (30, 40, 3)])
def test_a_picture_of_one_colour_is_known_by_that(studio, shape):
    light, dark = (np.full(shape, level, np.uint8) for level in (200, 50))
    lone = open_alone(studio, light, triangles=2)
    assert "work" not in studio.upload(png(dark), scene=lone["id"])
    assert "work" in studio.upload(png(light), scene=lone["id"])


def test_black_on_nothing_takes_a_picture_of_its_proportions(studio):
    lone = open_alone(studio, photo("rocket"), **PEN | {"triangles": 40, "background": "none"})
    assert "proportions" in studio.upload(png(photo("rocket")[:50]), scene=lone["id"])["note"]
    assert "work" in studio.upload(png(photo("rocket")), scene=lone["id"])


def test_a_picture_opens_though_the_scene_has_gone(studio):
    lone = open_alone(studio, photo("rocket"))
    shutil.rmtree(studio.json("gallery")["folder"])
    assert "scene.json" in studio.upload(scene=lone["id"])["note"]
    studio.read(f"works/{lone['id']}/delete", b"")
    assert "no longer has" in studio.upload(scene=lone["id"])["note"]
