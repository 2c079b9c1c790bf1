"""--cut-out and --focus subject, with the real model."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageDraw
from subject_kit import BRANCH, BREAST, KINGFISHER, SKY, TEAL, THROAT, alpha_at, at, needs_model

from psolisa import PsolisaError, Scene, approximate
from psolisa.options.settings import Settings
from psolisa.picture.plane_filters import box_max, stretched
from psolisa.picture.subject import network
from psolisa.search.problem import Problem

pytestmark = needs_model
QUICK = {"triangles": 60, "size": 160, "effort": "fast"}
FLAGS = "-n", 60, "--size", 160, "--effort", "fast"


def picture(mask=None, **options):
    return Problem(KINGFISHER, Settings(cut_out=True, **options), mask=mask).picture


def marks(**places):
    mask = Image.new("RGBA", (200, 150))
    for colour, (x, y) in places.items():
        ImageDraw.Draw(mask).circle((200 * x, 150 * y), 12, colour)
    return mask


def test_the_kingfisher_loses_its_branch_and_keeps_its_pale_throat():
    alpha = picture(size=512).pixels[..., 3]
    assert [at(alpha, place) for place in (BREAST, THROAT, BRANCH, SKY)] == [1, 1, 0, 0]
    assert not alpha[250:, 280:].any()
    assert ((alpha > 0) & (alpha < 1)).sum() < 0.1 * (alpha == 1).sum()


@pytest.mark.parametrize("shape", ["triangle", "low-poly", "stipple"])
def test_each_style_draws_the_cut_out(shape):
    scene = approximate(KINGFISHER, **QUICK, cut_out=True, shape=shape).scene
    assert (scene.background, alpha_at(scene, BRANCH, SKY)) == (None, [0, 0])
    assert len(scene) > 50


def test_low_poly_leaves_a_flat_colour_exactly():
    scene = approximate(KINGFISHER, shape="low-poly", cut_out=True, background="#1f4e5a").scene
    drawn = np.asarray(scene.to_image(1000))
    subject = stretched(picture().subject, drawn.shape[1::-1]) > 0.5
    assert (drawn[box_max(subject.astype(np.float32), 10) == 0] == TEAL).all()


def test_a_crop_has_the_same_outline():
    whole = picture(size=4096).pixels[100:400, 400:800, 3]
    assert abs(picture(crop=(400, 100, 400, 300), size=400).pixels[..., 3] - whole).mean() < 0.005


def test_a_crop_that_misses_the_subject_gets_its_own():
    alpha = picture(crop=(620, 400, 400, 300), size=200).pixels[..., 3]
    assert 0.05 < alpha.mean() < 0.5


def test_a_picture_with_no_subject_is_drawn_whole(monkeypatch):
    monkeypatch.setattr(network, "scores", lambda pixels: np.full((320, 320), 0.2, np.float32))
    result = approximate(KINGFISHER, **QUICK, cut_out=True)
    assert result.notes == ("No subject stands out, so all of the picture is drawn.",)
    assert result.scene.to_svg() == approximate(KINGFISHER, **QUICK).scene.to_svg()


def test_focus_gives_the_subject_the_detail():
    bird = picture(size=160).subject > 0.5
    photo = np.asarray(Image.open(KINGFISHER).resize(bird.shape[::-1]), float)
    scenes = [approximate(KINGFISHER, **QUICK, focus=each).scene for each in ("subject", "auto")]
    favoured, plain = (((each.to_image(160) - photo)[bird] ** 2).mean() for each in scenes)
    assert favoured < 0.9 * plain
    assert alpha_at(scenes[0], SKY) == [255]


def test_a_mask_mends_it_and_replaces_the_focus_only_with_white():
    mends = marks(lime=BRANCH, red=BREAST)
    assert [at(picture(mends).pixels, place)[3] for place in (BRANCH, BREAST, THROAT)] == [1, 0, 1]
    assert Problem(KINGFISHER, Settings(cut_out=True), mask=mends).mask is None
    both = Problem(KINGFISHER, Settings(cut_out=True), mask=marks(lime=BRANCH, white=BREAST))
    assert (at(both.mask, BREAST), at(both.mask, BRANCH)) == (1, 0)


def test_both_hold_when_resumed():
    first = approximate(KINGFISHER, **QUICK, cut_out=True, focus="subject").scene
    assert alpha_at(approximate(KINGFISHER, 70, effort="fast", resume=first).scene, BRANCH) == [0]
    weights = Problem(KINGFISHER, Settings(), resume=first).weights([])
    assert at(weights, BREAST) > 5 * at(weights, SKY)


def test_a_command_a_batch_and_python_draw_the_same_on_any_threads(psolisa_command, tmp_path):
    flags = *FLAGS, "--cut-out", "--focus", "subject"
    psolisa_command(KINGFISHER, *flags, "--threads", 1, "-o", "a.json")
    psolisa_command("batch", KINGFISHER, *flags, "--output-dir", "out")
    svg = approximate(KINGFISHER, **QUICK, cut_out=True, focus="subject", threads=3).scene.to_svg()
    assert Scene.load(tmp_path / "a.json").to_svg() == svg
    assert next(tmp_path.glob("out/*.svg")).read_text() == svg


@pytest.mark.skipif(sys.platform == "win32", reason="it has no /dev/stdin")
def test_a_pipe_is_read_once(psolisa_command, tmp_path):
    psolisa_command(
        "/dev/stdin", *FLAGS, "--cut-out", "-o", "a.json", input=KINGFISHER.read_bytes()
    )
    assert alpha_at(Scene.load(tmp_path / "a.json"), BRANCH) == [0]


def test_a_batch_refuses_a_bad_model_once(psolisa_command, photo):
    environment = os.environ | {"PSOLISA_SUBJECT_MODEL": str(photo)}
    words = "batch", photo, KINGFISHER, "--cut-out", "--output-dir", "out"
    assert psolisa_command(*words, env=environment, code=1).stderr.count("cannot load it") == 1


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(PsolisaError, match=r"needs the 'cut-out' extra\. Run: .*install"):
        approximate(KINGFISHER, focus="subject")


def test_onnxruntime_is_told_to_send_no_telemetry_before_it_loads():
    code = """if True:
        import os, sys
        from psolisa.picture.subject import network
        assert "onnxruntime" not in sys.modules
        del os.environ["ORT_DISABLE_TELEMETRY"]
        network.require = lambda *_: sys.exit(os.environ.get("ORT_DISABLE_TELEMETRY") != "1")
        network.check_ready()
        sys.exit(2)
    """
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
