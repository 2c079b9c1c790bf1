"""The outer loop, through psolisa.approximate."""

import inspect
from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest
import reference
from pictures import landscape, rows_of
from PIL import Image, ImageDraw
from psnr import psnr

import psolisa
from psolisa.defaults import KINDS
from psolisa.options.settings import OPTIONS, Settings
from psolisa.scene.colours import premultiplied
from psolisa.styles.stack import descent
from psolisa.swarm.rules import MOTIONS

PICTURE = landscape()


def reference_psnr(scene, picture=PICTURE):
    image = reference.render(rows_of(scene), premultiplied(scene.background), *picture.shape[1::-1])
    return psnr(255 * image[..., :3], picture)


def reports(*arguments, **options):
    seen = []
    return psolisa.approximate(*arguments, callback=seen.append, **options), seen


def test_the_result_describes_the_saved_scene(tmp_path):
    result = psolisa.approximate(PICTURE, 40, size=96)
    result.scene.save(tmp_path / "scene.json")
    saved = psolisa.Scene.load(tmp_path / "scene.json")
    assert saved == result.scene
    assert (len(saved), saved.width, saved.height, result.notes) == (40, 96, 64, ())
    assert result.psnr == pytest.approx(reference_psnr(saved), abs=1e-3)
    assert result.psnr > 30
    assert result.evaluations > result.iterations >= 40


def test_more_effort_and_more_triangles_come_closer():
    runs = [(15, "fast"), (30, "fast"), (30, "balanced"), (30, "best")]
    scores = [psolisa.approximate(PICTURE, count, effort=effort).psnr for count, effort in runs]
    assert scores == sorted(scores)


@pytest.mark.parametrize("options", [{}, {"classic": True}, {"alpha_limit": 0.1}], ids=str)
def test_no_outer_step_raises_the_error(options):
    _, seen = reports(PICTURE, 20, size=96, **options)
    scenes = []
    for before, after in pairwise(seen):
        scenes += map(after.scene_at, range(before.iteration + 1, after.iteration))
        scenes.append(after.scene)
    scores = [reference_psnr(b) for a, b in pairwise(scenes) if a != b]
    assert len(scores) >= 19
    assert np.diff(scores).min() > -1e-6
    assert scores[-1] == pytest.approx(seen[-1].psnr, abs=0.01)


def test_stages_that_make_things_worse_are_undone(monkeypatch):
    start = psolisa.approximate(PICTURE, 20)
    rates = descent._rates
    monkeypatch.setattr(descent, "_rates", lambda steps: -rates(steps))
    result = psolisa.approximate(PICTURE, resume=start.scene)
    assert result.iterations > 0
    assert result.scene == start.scene


def test_the_seed_alone_decides_the_bytes():
    one, many = (psolisa.approximate(PICTURE, 60, threads=n).scene.to_svg() for n in (1, 5))
    assert one == many != psolisa.approximate(PICTURE, 60, seed=1).scene.to_svg()


@pytest.mark.parametrize("iterations", [7, 20, 23, 150])
def test_iterations_are_spent_exactly(iterations):
    result = psolisa.approximate(PICTURE, 20, iterations=iterations, effort="fast")
    assert (result.iterations, len(result.scene)) == (iterations, min(iterations, 20))
    assert bool(result.notes) == (iterations < 20)


def test_a_target_or_a_time_limit_or_a_callback_stops_early():
    reached = psolisa.approximate(PICTURE, 500, target_psnr=25, size=96)
    assert reference_psnr(reached.scene) >= 25
    assert len(reached.scene) < 50
    assert "25 dB was reached" in reached.notes[0]
    timed = psolisa.approximate(PICTURE, 50, iterations=10**12, time_limit=0.2)
    assert "time limit" in timed.notes[0]
    assert 5 <= len(psolisa.approximate(PICTURE, callback=lambda p: p.triangles >= 5).scene) < 10


def test_a_target_that_is_missed_is_mentioned():
    (note,) = psolisa.approximate(PICTURE, 5, target_psnr=60, effort="fast").notes
    assert note.startswith("The target of 60 dB was not reached")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"alpha_limit": "10%"}, {"alpha_limit": 0.1}),
        ({"alpha_limit": " 7 % "}, {"alpha_limit": 0.07}),
        ({"background": "Transparent"}, {"background": "none"}),
        ({"background": "#ffffff00"}, {"background": "none"}),
        ({"background": "#102030ff"}, {"background": "#102030"}),
        ({"shape": "mixed"}, {"shape": KINDS[::-1]}),
    ],
    ids=str,
)
def test_other_spellings_mean_the_same(given, meant):
    assert Settings(**given) == Settings(**meant)


def test_the_function_takes_every_option_with_its_default():
    parameters = inspect.signature(psolisa.approximate).parameters
    assert {name: parameters[name].default for name in OPTIONS} | dict.fromkeys(
        ("look", "plotted", "pen_millimetres", "true_pen")
    ) == asdict(Settings())


def test_classic_takes_four_steps_a_triangle_under_the_published_cap():
    result = psolisa.approximate(landscape(24, 16), 60, classic=True)
    assert (result.iterations, len(result.scene)) == (240, 60)
    assert result.scene.triangles[:, 9].max() <= 50 / 60


@pytest.mark.parametrize("motion", [motion for motion in MOTIONS if motion != "tribes"])
def test_every_motion_paints(motion):
    options = {"effort": "fast", "topology": "ring", "particles": 10}
    assert psolisa.approximate(PICTURE, 20, motion=motion, **options).psnr > 24


@pytest.mark.parametrize("shape", [(1, 1), (2, 3000), (3000, 2), (3, 3), (1, 9)])
@pytest.mark.parametrize("options", [{}, {"classic": True}, {"min_angle": 40}], ids=str)
def test_odd_shapes_give_valid_scenes(shape, options):
    picture = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    scene = psolisa.approximate(picture, 10, **options).scene
    assert np.isfinite(scene.triangles).all()
    assert max(scene.to_image().size) == 1024


def test_crisp_artwork_gets_every_triangle_and_a_close_fit():
    logo = Image.new("RGB", (800, 600), "white")
    pen = ImageDraw.Draw(logo)
    pen.ellipse((100, 100, 450, 450), "red")
    pen.rectangle((350, 250, 700, 550), "navy")
    result = psolisa.approximate(logo.resize((400, 300), Image.Resampling.LANCZOS), 250)
    assert len(result.scene) == 250
    assert result.psnr > 45


def test_a_flat_picture_needs_no_triangles_and_says_so():
    result = psolisa.approximate(Image.new("RGB", (50, 40), "#336699"), iterations=10**9)
    assert (len(result.scene), result.scene.background, result.psnr) == (0, "#336699", 100)
    assert "0 of 500 triangles" in result.notes[0]


@pytest.mark.parametrize(
    "wrong",
    [
        {"triangles": 0},
        {"triangles": 100_001},
        {"triangles": 2.5},
        {"alpha_limit": 0},
        {"alpha_limit": float("nan")},
        {"alpha_limit": "half"},
        {"effort": "extreme"},
        {"iterations": 0},
        {"time_limit": -1},
        {"size": 4097},
        {"output_size": 65_501},
        {"seed": -1},
        {"threads": 0},
        {"backend": "metal"},
        {"motion": "tribes"},
        {"topology": "mesh"},
        {"particles": 1},
        {"background": "#12"},
        {"background": "#ffffff80"},
        {"alpha_limit": "110%"},
        {"palette": "#123456,,"},
        {"palette": 0},
        {"palette": []},
        {"min_angle": 60},
    ],
    ids=str,
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(psolisa.PsolisaError, match=next(iter(wrong)).replace("_", "-")):
        psolisa.approximate(PICTURE, **wrong)


@pytest.fixture(scope="module")
def first():
    return psolisa.approximate(PICTURE, 20, alpha_limit=0.3, effort="fast")


class TestResume:
    @pytest.mark.parametrize(("triangles", "expected"), [(None, 20), (35, 35)])
    def test_it_improves_and_keeps_the_look(self, first, triangles, expected):
        result, seen = reports(PICTURE, triangles, resume=first.scene, effort="fast")
        assert seen[0].scene == first.scene
        assert result.psnr > first.psnr
        assert len(result.scene) == expected
        assert result.scene.triangles[:, 9].max() <= 0.3
        assert result.scene.details["iteration"] == first.iterations + result.iterations

    def test_at_another_size(self, first):
        large = landscape(192, 128)
        result, seen = reports(large, resume=first.scene, size=192)
        np.testing.assert_allclose(seen[0].scene.triangles[:, :6], 2 * first.scene.triangles[:, :6])
        assert result.psnr > seen[0].psnr

    def test_an_interrupted_run_goes_on_to_its_own_total(self):
        part = psolisa.approximate(PICTURE, 30, iterations=10).scene
        assert len(psolisa.approximate(PICTURE, resume=part).scene) == 30

    def test_tighter_settings_win_and_say_so(self, first):
        result = psolisa.approximate(PICTURE, 12, alpha_limit=0.1, resume=first.scene)
        assert len(result.scene) == 12
        assert result.scene.triangles[:, 9].max() <= 0.1
        assert len(result.notes) == 2

    def test_another_pictures_scene_is_refused(self, first):
        with pytest.raises(psolisa.PsolisaError, match="not made from this picture"):
            psolisa.approximate(landscape(64, 96), resume=first.scene)


def test_a_callback_that_stops_the_search_by_accident_is_warned_of():
    with pytest.warns(UserWarning, match="the callback returned 17") as caught:
        assert len(psolisa.approximate(PICTURE, 5, callback=lambda progress: 17).scene) == 0
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("answer", "count"), [(True, 0), (np.True_, 0), (None, 5), (0, 5)])
def test_a_callback_that_means_its_answer_gets_no_warning(answer, count):
    assert len(psolisa.approximate(PICTURE, 5, callback=lambda progress: answer).scene) == count
