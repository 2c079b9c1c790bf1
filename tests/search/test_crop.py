"""--crop, and what has to stay in place under it."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from pictures import landscape
from PIL import Image, ImageOps
from psnr import psnr

import psolisa
from psolisa.picture import load_picture
from psolisa.picture.crop import Crop

CAMERAMAN = Image.open(Path(__file__).parents[2] / "examples" / "camera.png").convert("RGB")
HEAD = 160, 62, 280, 200  # left, top, right and bottom
BLOCKS = np.random.default_rng(1).integers(0, 256, (8, 12, 3), np.uint8).repeat(8, 0).repeat(8, 1)


def quick(picture, count=30, **options):
    return psolisa.approximate(picture, count, **{"effort": "fast", "size": 96} | options)


def drawn(scene):
    return np.asarray(scene.to_image(max(scene.details["picture_size"])))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("kind", "zoom"), [("PNG", 1), ("JPEG", 31)])  # the JPEG is drafted
def test_a_box_is_in_the_upright_original(orientation, kind, zoom):
    exif, file = Image.Exif(), io.BytesIO()
    exif[274] = orientation
    stored = Image.fromarray(BLOCKS).resize((96 * zoom + 3, 64 * zoom + 1), Image.Resampling.BOX)
    stored.save(file, kind, exif=exif)
    x, y, width, height = box = tuple(zoom * part for part in (5, 11, 50, 40))
    upright = ImageOps.exif_transpose(Image.open(file))
    expected = upright.resize((50, 40), Image.Resampling.LANCZOS, (x, y, x + width, y + height))
    pixels = load_picture(file.getvalue(), 50, crop=Crop(box)).pixels[..., :3]
    assert np.abs(255 * pixels - np.asarray(expected)).mean() < (1e-3 if zoom == 1 else 1)


@pytest.mark.parametrize(
    ("crop", "size", "box"),
    [
        ("1:1", (96, 64), [16, 0, 64, 64]),
        ("4:5", (96, 64), [22, 0, 51, 64]),
        ("2.4:1", (96, 64), [0, 12, 96, 40]),
        ("a4", (96, 64), [2, 0, 91, 64]),
        ("A4", (64, 96), [0, 2, 64, 91]),
    ],
)
def test_a_proportion_takes_the_largest_box(crop, size, box):
    details = quick(landscape(*size), 2, crop=crop).scene.details
    assert details["crop"] == {"box": box, "of": list(size)}
    assert details["picture_size"] == box[2:]


@pytest.mark.parametrize("corner", [(0, 0), (700, 0), (0, 700)])
@pytest.mark.parametrize("crop", ["1:1", "1:2", "3:1"])
def test_a_proportion_keeps_the_whole_head(corner, crop):
    picture = Image.new("RGB", (512, 1212) if corner[1] else (1212, 512), "grey")
    picture.paste(CAMERAMAN, corner)
    x, y, width, height = quick(picture, 2, crop=crop, focus="none").scene.details["crop"]["box"]
    left, top, right, bottom = np.add(HEAD, 2 * corner)
    assert x <= left and right <= x + width
    assert y <= top and bottom <= y + height


def test_a_proportion_keeps_a_focus_box():
    result = quick(landscape(), 2, crop="1:2", focus=(80, 5, 12, 12))
    assert result.scene.details["crop"]["box"] == [64, 0, 32, 64]


def test_faces_are_reported_in_the_original():
    result = quick(CAMERAMAN, 2, crop=(100, 40, 300, 300), size=300)
    np.testing.assert_allclose(result.faces, [(194, 114, 62, 82)], atol=10)


def test_a_focus_box_and_a_mask_stay_on_what_they_marked():
    part, mask = BLOCKS[16:, 32:], np.zeros((64, 96), np.uint8)
    mask[40:56, 72:88] = 255
    crop = 32, 16, 64, 48
    assert quick(BLOCKS, crop=crop, focus=(72, 40, 16, 16)).scene == (
        quick(part, focus=(40, 24, 16, 16)).scene
    )
    assert quick(BLOCKS, crop=crop, mask=mask).scene == quick(part, mask=mask[16:, 32:]).scene
    assert "outside the crop" in quick(BLOCKS, 2, crop=crop, focus=(0, 0, 9, 9)).notes[0]


@pytest.mark.parametrize("shape", ["triangle", "low-poly"])
@pytest.mark.parametrize("again", [None, "1:1"])
def test_resuming_keeps_the_crop_on_a_copy_of_any_size(shape, again):
    first = quick(BLOCKS, crop=(28, 0, 64, 64), shape=shape, focus=(40, 8, 9, 9))
    larger = BLOCKS.repeat(2, 0).repeat(2, 1)
    more = quick(larger, 40, resume=first.scene, crop=again, size=64)
    assert more.scene.details["crop"] == {"box": [56, 0, 128, 128], "of": [192, 128]}
    assert more.scene.details["settings"]["focus"] == [[80, 16, 18, 18]]
    assert more.psnr > first.psnr


def test_under_another_crop_the_shapes_stay_on_what_they_drew():
    whole = quick(BLOCKS, 60).scene
    part = quick(BLOCKS, 60, resume=whole, crop=(32, 16, 64, 48), callback=lambda _: True).scene
    assert psnr(drawn(part), drawn(whole)[16:, 32:]) > 50
    back = quick(BLOCKS, 60, resume=part, crop="none", callback=lambda _: True).scene
    assert "crop" not in back.details
    assert psnr(drawn(back), drawn(whole)) > 50


@pytest.mark.parametrize(
    ("crop", "message"),
    [
        ("50,0,50,10", "reaches outside the picture, which is 96 x 64"),
        *((bad, "crop must be") for bad in ("0,0,0,5", "-1,0,5,5", "1:0", "1:2:3", "A9", 7, "")),
    ],
)
def test_a_bad_crop_is_refused(crop, message):
    with pytest.raises(psolisa.PsolisaError, match=message):
        quick(landscape(), crop=crop)


def test_a_scene_that_cannot_take_the_crop_is_refused():
    with pytest.raises(psolisa.PsolisaError, match="another crop"):
        quick(BLOCKS, resume=quick(BLOCKS, shape="low-poly").scene, crop="1:1")
    with pytest.raises(psolisa.PsolisaError, match="is a crop of a picture of 96 x 64"):
        quick(landscape(64, 96), resume=quick(BLOCKS, crop="1:1").scene)


def test_batch_and_video_crop_too(psolisa_command, photo, tmp_path):
    quickly = "-n", 20, "--effort", "fast", "--size", 48, "--output-size", 48
    psolisa_command("batch", photo, "-o", "many", "--crop", "1:1", *quickly)
    assert json.loads((tmp_path / "many/photo.png.json").read_text())["picture_size"] == [64, 64]

    (tmp_path / "frames").mkdir()
    frame = np.zeros((64, 96, 3), np.uint8)
    frame[32:, 48:] = 200, 40, 90
    for number in (1, 2):
        Image.fromarray(frame).save(tmp_path / f"frames/{number}.png")
    psolisa_command("video", "frames", "-o", "a.gif", "--crop", "48,32,48,24", *quickly)
    shown = np.asarray(Image.open(tmp_path / "a.gif").convert("RGB"), int)
    assert shown.shape == (24, 48, 3)
    assert np.abs(shown - (200, 40, 90)).max() <= 2
