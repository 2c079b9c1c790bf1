"""Another crop or background for a finished scene."""

from dataclasses import replace

import numpy as np
import pytest
from pictures import landscape

import psolisa
from psolisa import Scene
from psolisa.options.reframing import reframe
from psolisa.scene.cut_strokes import cut_to_page
from psolisa.scene.model import all_shapes

QUICK = {"size": 120, "effort": "fast", "focus": "none", "output_size": 120}


def strokes(ink):
    random = np.random.default_rng(0)
    shapes = [
        {"kind": "line" if count == 2 else "curve", "width": 0.5, "fill": "#000000", "opacity": 1}
        | {"points": random.uniform(0, (120, 80), (count, 2)).round(1).tolist()}
        for count in [2, 3, 4, 9] * 5
    ]
    return Scene(120, 80, "#ffffff", details={"pen_drawing": ink}).with_shapes(shapes)


@pytest.mark.parametrize("shape", ["mixed", "low-poly", "ink"])
def test_a_crop_shows_just_what_that_part_did(tmp_path, shape):
    if shape == "ink":
        scene = strokes(True)
    else:
        scene = psolisa.approximate(landscape(120, 80), 30, shape=shape, **QUICK).scene
    reframe(reframe(scene, crop="10,5,100,70"), crop=(30, 20, 60, 40)).save(tmp_path / "a.json")
    cropped = Scene.load(tmp_path / "a.json")
    assert [layer.tiled for layer in cropped.layers] == [layer.tiled for layer in scene.layers]
    expected = np.asarray(scene.to_image(240).crop((60, 40, 180, 120)), int)
    assert np.abs(np.asarray(cropped.to_image(120)) - expected).mean() < 0.01
    for crop, message in (("0,0,60,40", "shows 30,20,60,40"), ("none", "nothing outside")):
        with pytest.raises(psolisa.PsolisaError, match=message):
            reframe(cropped, crop=crop)


def test_a_proportion_keeps_what_the_search_favoured():
    scene = psolisa.approximate(landscape(120, 40), 3, **QUICK | {"focus": "95,10,20,20"}).scene
    left, _, width, _ = reframe(scene, crop="1:1").crop.box
    assert left <= 95
    assert left + width >= 115


@pytest.mark.parametrize("ink", [True, False])
def test_a_plot_has_its_strokes_cut_at_the_crop(ink):
    cropped = reframe(strokes(ink), crop="30,20,60,40")
    cut = cut_to_page(cropped)
    assert np.abs(np.asarray(cut.to_image(300), int) - cropped.to_image(300)).mean() < 0.5
    shapes = all_shapes(cut)
    wider = replace(cut, width=80, height=60).with_shapes(
        each | {"points": np.add(each["points"], 10).tolist()} for each in cut.shapes
    )
    pixels = np.array(wider.to_image(80))
    pixels[9:51, 9:71] = 255
    assert pixels.min() == 255
    assert shapes.counts.max() > 3


def test_render_takes_them_and_says_if_a_background_is_hidden(psolisa_command, tmp_path):
    strokes(True).save(tmp_path / "pen.json")
    page = "--output-size", "A5", "--dpi", 127, "--crop", "A5", "--background", "ivory"
    said = psolisa_command("render", "pen.json", *page, "-o", "a.plot.svg", "-o", "a.json").stderr
    assert "At 19 x 12.8 cm" in said
    assert "background" not in said
    assert Scene.load(tmp_path / "a.json").to_image().getpixel((0, 0)) == (255, 255, 240)

    cover = {"kind": "circle", "centre": [5, 5], "radius": 9, "fill": "#123456", "opacity": 1}
    Scene(10, 10, "#ffffff").with_shapes([cover]).save(tmp_path / "full.json", 20)
    said = psolisa_command("render", "full.json", "--background", "red", "-o", "b.png").stderr
    assert "background shows nowhere" in said
