"""Small pictures are fitted as they will be shown."""

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image
from psnr import psnr

import psolisa
from psolisa.picture import load_picture
from psolisa.picture.enlarge import is_pixel_art

NEAREST, SMOOTH = Image.Resampling.NEAREST, Image.Resampling.BICUBIC


def sprite(side, colours, block=1):
    random = np.random.default_rng(side)
    cells = random.integers(colours, size=(side // block, side // block // 2))
    cells = np.hstack([cells, cells[:, ::-1]]).repeat(block, 0).repeat(block, 1)
    return Image.fromarray(random.integers(256, size=(colours, 3), dtype=np.uint8)[cells])


def against_enlargement(scene, picture, how):
    drawn = scene.to_image(1024)
    return psnr(drawn, picture.resize(drawn.size, how))


@pytest.mark.parametrize("picture", [sprite(16, 3), sprite(8, 6), sprite(48, 24, block=4)])
def test_a_sprite_keeps_square_pixels(picture):
    result = psolisa.approximate(picture)
    assert (result.scene.width, result.scene.height) == picture.size
    assert against_enlargement(result.scene, picture, NEAREST) >= 30


def test_a_small_photo_is_smooth_and_its_score_is_honest(tmp_path):
    picture = Image.fromarray(landscape(48, 32))
    result = psolisa.approximate(picture, 200)
    score = against_enlargement(result.scene, picture, SMOOTH)
    assert result.psnr == pytest.approx(score, abs=1.5)
    as_it_is = psolisa.approximate(picture, 200, size=48).scene
    assert score > against_enlargement(as_it_is, picture, SMOOTH) + 4

    result.scene.save(tmp_path / "scene.json")
    seen = []
    psolisa.approximate(picture, resume=tmp_path / "scene.json", iterations=1, callback=seen.append)
    assert seen[0].scene == result.scene
    assert seen[0].psnr == pytest.approx(result.psnr, abs=1e-3)


def test_photos_and_soft_edges_are_not_taken_for_pixel_art():
    photo = Image.fromarray(landscape(48, 32))
    disc = Image.fromarray(cut_out(400)[..., 3]).resize((40, 40), Image.Resampling.LANCZOS)
    for picture in (photo, photo.convert("L"), disc):
        assert not is_pixel_art(load_picture(picture, 64).pixels)


def test_a_thumbnails_scene_goes_on_at_the_size_of_the_full_picture():
    sketch = psolisa.approximate(landscape(48, 32), 10, effort="fast").scene
    scene = psolisa.approximate(landscape(480, 320), 12, effort="fast", resume=sketch).scene
    assert (scene.width, scene.height) == (480, 320)
