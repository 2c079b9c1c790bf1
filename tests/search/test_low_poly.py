"""The mesh that a low-poly search makes, and the options that it takes."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import cut_out, landscape

import psolisa
from psolisa import PsolisaError, Scene

PICTURE = landscape()


def low_poly(picture=PICTURE, triangles=60, **options):
    options = {"size": 96, "effort": "fast", "focus": "none"} | options
    return psolisa.approximate(picture, triangles, shape="low-poly", **options)


def corners(scene):
    return scene.triangles[:, :6].reshape(-1, 3, 2)


def lengths(scene):
    return np.linalg.norm(corners(scene) - np.roll(corners(scene), 1, axis=1), axis=2)


def sharpest(scene):
    a, b, c = np.sort(lengths(scene), axis=1).T
    return np.degrees(np.arccos((b * b + c * c - a * a) / (2 * b * c))).min()


def assert_tiles(scene):
    holes = np.reshape(scene.details["mesh"]["holes"], (-1, 3, 2))
    every = np.concatenate([corners(scene), holes])
    (ux, uy), (vx, vy) = (every[:, 1] - every[:, 0]).T, (every[:, 2] - every[:, 0]).T
    areas = (ux * vy - uy * vx) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(scene.width * scene.height, rel=1e-9)
    sides = Counter((tuple(each[k - 1]), tuple(each[k])) for each in every for k in range(3))
    assert max(sides.values()) == 1
    for a, b in sides:
        along_x, along_y = a[0] == b[0] in (0, scene.width), a[1] == b[1] in (0, scene.height)
        assert (b, a) in sides or along_x or along_y
    assert (scene.triangles[:, 9] == 1).all()


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    size=st.sampled_from([(1, 1), (2, 3), (64, 48), (400, 3), (5, 300)]),
    noise=st.sampled_from([0, 3, 255]),
    count=st.integers(2, 12) | st.integers(13, 400),
    min_angle=st.sampled_from([None, 0, 3, 25]),
    seed=st.integers(0, 99),
)
def test_the_facets_tile_any_picture(size, noise, count, min_angle, seed):
    picture = np.random.default_rng(seed).integers(0, noise + 1, (*size[::-1], 3), np.uint8)
    result = low_poly(picture, count, min_angle=min_angle, seed=seed, size=max(size))
    assert len(result.scene) in (count - 1, count)
    assert_tiles(result.scene)
    too_sharp = sharpest(result.scene) < (12 if min_angle is None else min_angle)
    assert not too_sharp or "could not be kept" in result.notes[-1]
    assert not too_sharp or min_angle == 25 or max(size) > 10 * min(size)


def test_it_finds_a_planted_mesh():
    y, x = np.indices((96, 96)) + 0.5
    picture = np.uint8(255 * np.dstack([y > 20 + x / 2, x > 70 - y / 3, 0 * x]))
    assert low_poly(picture, 20, effort="balanced").psnr > 30


def test_more_effort_and_more_facets_come_closer():
    fast, more, best = low_poly(), low_poly(triangles=200), low_poly(effort="best")
    assert more.psnr > fast.psnr + 1
    assert best.psnr > fast.psnr


def test_the_psnr_is_that_of_the_picture():
    result = low_poly(focus="10,10,30,30")
    error = np.mean((np.asarray(result.scene.to_image(96), float) - PICTURE) ** 2)
    assert result.psnr == pytest.approx(10 * np.log10(255**2 / error), abs=0.1)


def test_threads_change_nothing_and_the_seed_does():
    one, five = (low_poly(triangles=300, threads=count).scene for count in (1, 5))
    assert one == five != low_poly(triangles=300, seed=1).scene


def test_every_report_is_a_whole_mesh_within_the_limits():
    reports = []
    result = low_poly(min_angle=20, effort="balanced", callback=reports.append)
    for report in reports:
        assert_tiles(report.scene)
        assert sharpest(report.scene) >= 20
    counts = [len(report.scene) for report in reports]
    assert (counts[0] <= 4, max(counts) <= 60, len(set(counts)) > 6) == (True, True, True)
    assert reports[-1].scene == result.scene
    for before, after in pairwise(reports):
        assert after.scene_at(before.iteration + (after.iteration > before.iteration))


def test_focus_and_masks_draw_facets_to_them():
    noisy = (
        np.random.default_rng(0).integers(0, 256, (8, 12, 3), np.uint8).repeat(8, 0).repeat(8, 1)
    )
    mask = np.zeros((64, 96), np.uint8)
    mask[:, :32] = 255

    def on_the_left(**options):
        return (corners(low_poly(noisy, 100, **options).scene).mean(axis=1)[:, 0] < 32).mean()

    assert min(on_the_left(focus="0,0,32,64"), on_the_left(mask=mask)) > on_the_left() + 0.2


def test_a_palette_and_sizes_hold():
    scene = low_poly(palette="navy,gold", min_size=15, max_size=30, output_size=96).scene
    assert {shape["fill"] for shape in scene.shapes} == {"#000080", "#ffd700"}
    assert 15 <= lengths(scene).max(axis=1).min() <= lengths(scene).max() <= 30
    assert len({shape["fill"] for shape in low_poly(palette=3).scene.shapes}) == 3


def test_large_facets_are_fewer():
    result = low_poly(min_size=60, output_size=96)
    assert lengths(result.scene).max(axis=1).min() >= 60
    assert f"Stopped with {len(result.scene)} of 60 facets" in result.notes[0]


def test_it_stops_when_told():
    reached = low_poly(triangles=400, target_psnr=28)
    assert (reached.psnr >= 28, len(reached.scene) < 399) == (True, True)
    for steps in (1, 20, 21):
        cut_short = low_poly(iterations=steps)
        assert (cut_short.iterations, len(cut_short.scene) <= steps + 4) == (steps, True)
    assert low_poly(iterations=100).iterations == 100
    assert len(low_poly(time_limit=1).scene) in (59, 60)
    assert low_poly(backend="cuda").notes == ("Low-poly runs on the CPU alone.",)


@pytest.mark.parametrize("picture", [PICTURE, cut_out()], ids=["photo", "cut-out"])
@pytest.mark.parametrize(("count", "size"), [(20, 96), (60, 50), (150, 96)])
def test_resuming_to_any_count(tmp_path, picture, count, size):
    low_poly(picture).scene.save(tmp_path / "a.json")
    saved = Scene.load(tmp_path / "a.json")
    scene = psolisa.approximate(picture, count, resume=saved, size=size, effort="fast").scene
    assert len(scene) in (count - 1, count)
    assert_tiles(scene)


def test_a_cut_out_stays_one():
    picture = cut_out()
    scene = low_poly(picture, effort="balanced").scene
    assert (scene.background, len(scene) in (59, 60)) == (None, True)
    assert_tiles(scene)
    assert sharpest(scene) >= 12
    wrong = abs(np.asarray(scene.to_image(96), int)[..., 3] - picture[..., 3]) > 200
    assert wrong.mean() < 0.002


def test_a_speck_is_found_and_nothing_is_nothing():
    picture = np.zeros((96, 96, 4), np.uint8)
    assert len(low_poly(picture).scene) == 0
    picture[60:66, 20:26] = 255
    alpha = np.asarray(low_poly(picture, 10).scene.to_image(96))[..., 3]
    assert alpha[60:66, 20:26].sum() > 0.8 * max(alpha.sum(), 36 * 255)


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"shape": "low-poly,circle"}, "takes no other shape"),
        ({"alpha_limit": 0.5}, "solid"),
        ({"classic": True}, "overlapping"),
        ({"stroke_width": 3}, "Add --outline"),
        ({"min_angle": 40}, "at most 30"),
        ({"triangles": 1}, "at least 2"),
        ({"max_size": 50}, "facets of that max-size"),
    ],
    ids=str,
)
def test_what_makes_no_sense_is_refused(options, why):
    with pytest.raises(PsolisaError, match=why):
        psolisa.approximate(PICTURE, **{"shape": "low-poly"} | options)


def test_only_a_whole_mesh_is_resumed_as_one():
    mesh, stack = low_poly().scene, psolisa.approximate(PICTURE, 5, effort="fast").scene
    for scene, shape, why in [
        (stack, "low-poly", "is not low-poly"),
        (mesh, "circle", "takes no other shape"),
        (replace(mesh, triangles=mesh.triangles[1:]), None, "no longer fit together"),
    ]:
        with pytest.raises(PsolisaError, match=why):
            psolisa.approximate(PICTURE, resume=scene, shape=shape)


@pytest.mark.parametrize("background", ["navy", "none"])
def test_it_says_when_a_background_cannot_show(background):
    assert "background will not show" in low_poly(background=background).notes[0]
    assert low_poly(cut_out(), background=background).notes == ()
