"""Each control holds in every state of a search, not only the last."""

import numpy as np
import pytest
import reference
from pictures import cut_out, landscape
from PIL import Image
from psnr import psnr

import psolisa
from psolisa.scene.colours import to_hex
from psolisa.scene.kernel_rows import from_triangles

PICTURE = landscape()
SEARCHES = pytest.mark.parametrize("search", [{}, {"classic": True}], ids=["default", "classic"])


def every_triangle(**options):
    seen = []
    result = psolisa.approximate(PICTURE, 20, callback=seen.append, **options)
    assert len(result.scene) == 20
    return np.concatenate([progress.scene.triangles for progress in seen])


@SEARCHES
@pytest.mark.parametrize("cap", [0.1, 0.29, 1 / 3, 0.09999, 0.0123456])
def test_no_opacity_passes_the_cap(cap, search):
    assert 0.9 * cap < every_triangle(alpha_limit=cap, **search)[:, 9].max() <= cap


def test_the_automatic_cap_is_fifty_over_the_count():
    scene = psolisa.approximate(PICTURE, 200, alpha_limit="auto", effort="fast").scene
    assert scene.triangles[:, 9].max() == 0.25


@SEARCHES
@pytest.mark.parametrize("angle", [15, 55])
def test_no_angle_is_sharper_than_asked(angle, search):
    assert (
        reference.smallest_angles(from_triangles(every_triangle(min_angle=angle, **search))).min()
        >= angle
    )


@pytest.mark.parametrize(("alpha_limit", "least"), [(0.5, 2.7), (0.1, 1)])
def test_only_faint_shapes_may_be_needles_by_default(alpha_limit, least):
    hair = np.full((60, 500, 3), 255, np.uint8)
    hair[30, 10:490] = 0
    scene = psolisa.approximate(hair, 20, alpha_limit=alpha_limit).scene
    sharpest = reference.smallest_angles(from_triangles(scene.triangles)).min()
    assert sharpest == pytest.approx(least, abs=0.25)


@SEARCHES
def test_every_fill_comes_from_the_palette(search):
    triangles = every_triangle(palette="#102030, f80,ffffff,green", **search)
    fills = {to_hex(colour) for colour in triangles[:, 6:9]}
    assert len(fills) > 1
    assert fills <= {"#102030", "#ff8800", "#ffffff", "#008000"}


def test_a_palette_is_picked_from_the_picture():
    flag = np.array([[[200, 0, 0]] * 20 + [[250, 250, 250]] * 20 + [[0, 0, 90]] * 8] * 30, np.uint8)
    scene = psolisa.approximate(flag, 12, palette="3").scene
    fills = {scene.background, *map(to_hex, scene.triangles[:, 6:9])}
    assert fills == {"#c80000", "#fafafa", "#00005a"}


def test_a_small_vivid_area_gets_an_ink_before_a_shade_that_can_be_mixed():
    ramp = np.linspace(0, 1, 120)[None, :, None] * np.ones((80, 1, 1))
    picture = np.uint8(255 * ramp * [1, 1, 1])
    picture[30:38, 40:48] = 150, 40, 40
    scene = psolisa.approximate(picture, 30, palette=4).scene
    drawn = np.asarray(scene.to_image(120), int)
    assert np.abs(drawn[34, 44] - picture[34, 44]).max() < 25


@pytest.mark.parametrize(("ink", "paper"), [("navy", "#ffffff"), ("gold", "#000000")])
def test_a_single_ink_gets_paper_that_it_shows_on(ink, paper):
    scene = psolisa.approximate(PICTURE, 10, palette=ink).scene
    assert (scene.background, len(scene)) == (paper, 10)


def test_a_mask_moves_detail_but_leaves_some_everywhere():
    noise = np.random.default_rng(0).integers(0, 256, (6, 12, 3), np.uint8)
    picture = np.asarray(Image.fromarray(noise).resize((128, 64), Image.Resampling.BICUBIC))
    mask = np.zeros((8, 16))
    mask[:, :4] = 1

    def scores(**options):
        image = psolisa.approximate(picture, 80, **options).scene.to_image(128)
        return np.array(
            [psnr(np.asarray(image)[:, part], picture[:, part]) for part in np.s_[:32, 40:]]
        )

    masked, plain, blank = scores(mask=mask), scores(), scores(iterations=1)
    assert masked[0] > plain[0] + 1
    assert masked[1] > blank[1] + 3


def test_a_cut_out_stays_a_cut_out_whatever_lies_under_it():
    picture = cut_out()
    outside = picture[..., 3] == 0
    scene = psolisa.approximate(picture, 60).scene
    alpha = np.asarray(scene.to_image(96))[..., 3] / 255
    assert scene.background is None
    assert alpha[outside].mean() < 0.02
    assert alpha[~outside].mean() > 0.95
    picture[outside, :3] = 255, 0, 255
    assert psolisa.approximate(picture, 60).scene == scene


def test_a_background_flattens_and_none_leaves_it_out():
    flat = psolisa.approximate(cut_out(), 30, background="navy").scene
    assert flat.to_image().getpixel((0, 0)) == (0, 0, 128)
    bare = psolisa.approximate(PICTURE, 30, background="none")
    assert bare.scene.background is None
    assert bare.psnr > 25


def test_an_object_on_white_keeps_white_corners():
    picture = cut_out()
    picture[picture[..., 3] == 0] = 255
    image = np.asarray(psolisa.approximate(picture[..., :3], 60).scene.to_image())
    assert image[[0, 0, -1, -1], [0, -1, 0, -1]].min() == 255
