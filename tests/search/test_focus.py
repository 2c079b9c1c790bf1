"""Faces and boxes get more detail."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from pictures import landscape
from PIL import Image
from psnr import psnr

import psolisa
from psolisa.picture import faces, load_picture, yunet
from psolisa.search import focus

CAMERAMAN = Image.open(Path(__file__).parents[2] / "examples" / "camera.png").convert("RGB")
FACE = 194, 114, 62, 82


def quick(picture=CAMERAMAN, count=150, **options):
    return psolisa.approximate(picture, count, effort="fast", **options)


def score(result, box=FACE, picture=CAMERAMAN):
    x, y, width, height = box
    drawn = result.scene.to_image(max(picture.size))
    part = np.s_[y : y + height, x : x + width]
    return psnr(np.asarray(drawn)[part], np.asarray(picture)[part])


@pytest.fixture(scope="module")
def plain():
    return quick(focus="none")


def test_a_face_is_found_and_drawn_better(plain):
    result = quick()
    np.testing.assert_allclose(result.faces, [FACE], atol=8)
    assert plain.faces is None
    assert score(result) > score(plain) + 1.5
    assert plain.psnr - 0.8 < result.psnr < plain.psnr
    assert result.scene == quick(threads=3).scene


def test_every_face_of_a_group_is_found():
    head, group = CAMERAMAN.crop((160, 60, 310, 260)), Image.new("RGB", (900, 400))
    for place in np.ndindex(6, 2):
        group.paste(head, (150 * place[0], 200 * place[1]))
    assert len(quick(group, 5).faces) == 12


def test_a_sideways_photo_is_turned_upright_first():
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6
    CAMERAMAN.rotate(90).save(file, "JPEG", exif=exif, quality=95)
    np.testing.assert_allclose(quick(file.getvalue(), 5).faces, [FACE], atol=8)


def test_the_network_finds_the_box_that_libfacedetection_does():
    image = CAMERAMAN.resize((256, 256))
    image.paste((200, 90, 20), (0, 0, 90, 90))  # colour, so that the channels' order matters
    assert yunet.detect(np.asarray(image), yunet.read_weights(), 0.75) == [[99, 59, 29, 38]]


@pytest.mark.parametrize("size", [(1, 1), (1, 500), (500, 3), (33, 31)])
def test_a_picture_of_any_shape_can_be_searched_for_faces(size):
    assert faces.find_faces(load_picture(CAMERAMAN.resize(size), 512).pixels) == []


def test_with_no_face_every_byte_is_that_of_no_focus(tmp_path):
    for name in ("auto", "none"):
        result = quick(landscape(), 20, focus=name)
        result.scene.save(tmp_path / f"{name}.json")
        assert result.faces == (() if name == "auto" else None)
    assert (tmp_path / "auto.json").read_bytes() == (tmp_path / "none.json").read_bytes()


@pytest.mark.parametrize("weights", [None, b"cut short..."])
def test_without_a_detector_it_runs_and_says_so(plain, monkeypatch, tmp_path, weights):
    monkeypatch.setattr(faces, "_weights", faces._weights.__wrapped__)
    monkeypatch.setattr(yunet, "WEIGHTS", tmp_path / "yunet.bin")
    if weights:
        yunet.WEIGHTS.write_bytes(weights)
    result = quick()
    assert result.scene == plain.scene
    (note,) = result.notes
    assert note.startswith("Faces were not looked for: cannot read")


def test_boxes_are_in_the_originals_pixels_and_hold_through_a_resume(plain):
    box = 380, 150, 100, 90
    result = quick(focus=box, size=256)
    assert score(result, box) > score(plain, box) + 1
    assert result.scene == quick(focus=["380,150,100,90"], size=256).scene
    resumed = quick(CAMERAMAN.resize((1024, 1024)), 160, resume=result.scene)
    assert resumed.scene.details["settings"]["focus"] == [[760, 300, 200, 180]]
    assert quick(resume=plain.scene, iterations=1).faces is None


@pytest.mark.parametrize(
    "rival", [{"mask": landscape()}, {"classic": True}], ids=["mask", "classic"]
)
def test_a_mask_or_classic_leaves_focus_out(rival):
    results = [quick(count=4, focus=where, **rival) for where in ("auto", "none", FACE)]
    assert results[0].scene == results[1].scene == results[2].scene
    assert "Ignored the focus boxes" in results[2].notes[0]


def test_a_large_face_needs_less_help_than_a_small_one():
    small, large = (focus.weights((400, 400), [(100, 100, side, side)]) for side in (40, 200))
    assert small.mean() == pytest.approx(1) == large.mean()
    assert small.max() / small.min() > 2.5 * large.max() / large.min()


@pytest.mark.parametrize(
    "wrong",
    ["faces", "1,2,3", "1,2,0,4", "1,2,3,nan", (1, 2, 3), [None], 7, ["none", "auto"], "96,0,5,5"],
    ids=str,
)
def test_a_wrong_focus_is_named(wrong):
    with pytest.raises(psolisa.PsolisaError, match="focus"):
        quick(landscape(), focus=wrong)


def test_the_command_counts_the_faces_and_takes_several_places(psolisa_command, tmp_path):
    CAMERAMAN.save(tmp_path / "man.png")
    places = "--focus", "auto", "--focus", "1,2,30,40", "--focus", "50,60,70,80"
    done = psolisa_command("man.png", "--shapes", 5, "--json", *places)
    assert "Found 1 face " in done.stderr
    assert json.loads(done.stdout)["faces"] == 1
    saved = json.loads((tmp_path / "output" / "man.json").read_text())["settings"]
    assert saved["focus"] == ["auto", [1, 2, 30, 40], [50, 60, 70, 80]]
