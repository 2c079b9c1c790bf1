"""Any picture with clear parts draws cleanly, however it came by them."""

import numpy as np
import pytest
from PIL import Image
from subject_kit import CREAM, TEAL, disc

from psolisa import approximate
from psolisa.styles.mesh.style import MeshStyle

SOLID = [{"preset": "bold"}, {"preset": "dots"}, {"preset": "low-poly"}]
SOLID += [{"opaque": True, "shape": "ellipse,rectangle"}]


def draw(picture, **options):
    return approximate(picture, 150, **{"size": 160, "effort": "fast"} | options)


def fills(scene):
    colours = np.concatenate([layer.shapes.colours for layer in scene.layers])
    return np.rint(255 * colours)


def misses(colours, wanted):
    return abs(colours - wanted).max(axis=-1)


@pytest.mark.parametrize("options", SOLID)
def test_solid_shapes_give_a_cream_disc_no_rim(options):
    assert misses(fills(draw(disc(), **options).scene), CREAM).max() <= 2
    colours = fills(draw(disc(), **options, background="#1f4e5a").scene)
    assert np.minimum(misses(colours, CREAM), misses(colours, TEAL)).max() <= 3


@pytest.mark.parametrize("preset", ["standard", "soft"])
def test_nor_do_translucent_ones(preset):
    drawn = draw(disc(), preset=preset, effort="balanced").scene.to_image(320)
    on_cream = Image.alpha_composite(Image.new("RGBA", drawn.size, CREAM), drawn)
    assert np.quantile(np.subtract(CREAM, np.asarray(on_cream)[..., :3]), 0.999) <= 6


def test_a_palette_gives_it_none():
    scene = draw(disc(), preset="bold", palette="#f5e9c8,#b0a890").scene
    assert (fills(scene) == CREAM).all()


def test_each_side_of_a_cut_out_keeps_its_own_colour():
    picture = np.array(disc())
    picture[:, 80:, :3] = 200, 0, 0
    drawn = np.asarray(draw(picture, preset="dots").scene.to_image(160))
    for side, colour in ((drawn[:, :70], CREAM), (drawn[:, 90:], (200, 0, 0))):
        assert misses(side[side[..., 3] > 127][:, :3].astype(int), colour).max() <= 3


@pytest.mark.parametrize("options", SOLID)
def test_white_at_half_alpha_is_white_and_the_run_says_why(options):
    result = draw(disc("white", 128), **options)
    assert fills(result.scene).min() >= 254
    assert "see-through parts are drawn solid" in result.notes[0]
    on_black = draw(disc("white", 128), **options, background="black")
    assert misses(np.asarray(on_black.scene.to_image(160), int)[80, 80], 128) <= 3
    assert not any("see-through" in note for note in on_black.notes)


def test_a_picture_too_faint_to_draw_says_so_and_a_soft_edge_does_not():
    assert "see-through parts are left out" in draw(disc(alpha=40), shape="low-poly").notes[0]
    assert draw(disc(blur=6), shape="low-poly").notes == ()


def test_low_poly_on_a_colour_spends_every_facet_on_the_cut_out():
    result = draw(picture := disc(blur=0), shape="low-poly", background="#1f4e5a")
    drawn = np.asarray(result.scene.to_image(160), float)
    seen = Image.alpha_composite(Image.new("RGBA", picture.size, TEAL), picture).convert("RGB")
    psnr = 10 * np.log10(255**2 / ((drawn - np.asarray(seen)) ** 2).mean())
    assert result.psnr == pytest.approx(psnr, abs=0.5)
    assert (drawn[np.hypot(*np.indices((160, 160)) - 80) > 54.6] == TEAL).all()
    resumed = draw(picture, resume=result.scene).scene
    for scene in (resumed, *MeshStyle.build_up(result.scene)[-5:]):
        assert misses(fills(scene), CREAM).max() <= 3


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"preset": "pen"}, "does not show on a background of its own colour, #ffffff"),
        ({"shape": "low-poly", "background": "white"}, "does not show on a background"),
        ({"preset": "pen", "background": "#444444"}, "nearer in colour to the background"),
    ],
)
def test_a_white_logo_that_leaves_a_blank_says_why(options, why):
    assert any(why in note for note in draw(disc("white"), **options).notes)
