from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import imageio.v2 as imageio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lapse_kit import decode, random_scene, shapes_of
from numpy.lib.stride_tricks import sliding_window_view
from pictures import rows_of, scaled, with_rows
from PIL import Image, ImageColor
from psnr import psnr

import psolisa
from psolisa.export.encoders.palette import Palette
from psolisa.export.timelapse import formats

LEAST_PSNR = {"gif": 33, "webp": 100, "png": 100, "apng": 100, "mp4": 28, "webm": 28}
VIDEO = ("mp4", "webm")
EVERY_KIND = psolisa.Scene.load(Path(__file__).parents[1] / "fixtures/scene-v2.json")


def stages(scene, *counts):
    return [replace(scene, triangles=scene.triangles[:count]) for count in counts]


@pytest.mark.parametrize("background", ["#204060", None])
@pytest.mark.parametrize("kind", LEAST_PSNR)
def test_frames_duration_and_size(tmp_path, kind, background):
    # The last step takes triangles away, which must leave no trace of them.
    scenes = stages(random_scene(background=background), 0, 3, 10, 40, 20)
    path = tmp_path / f"a.{kind}"
    psolisa.animate(scenes, path, duration=2, fps=12)
    frames, delays = decode(path)
    assert sum(delays) == pytest.approx(2000, abs=1)
    assert len(frames) == (24 if kind in VIDEO else 5)
    assert frames[0].shape == (82, 120, 4)
    if kind in VIDEO:
        frames, scenes = [frames[0], frames[-6], frames[-1]], [scenes[0], scenes[-1], scenes[-1]]
    else:
        assert delays[-1] == pytest.approx(500, abs=1)
    for frame, scene in zip(frames, scenes, strict=True):
        if kind in ("gif", *VIDEO):
            scene = replace(scene, background=background or "#ffffff")
        expected = scene.to_image().convert("RGBA").convert("RGBa")
        assert psnr(Image.fromarray(frame).convert("RGBa"), expected) > LEAST_PSNR[kind]


@pytest.mark.parametrize("kind", LEAST_PSNR)
def test_a_bare_background_of_one_pixel(tmp_path, kind):
    psolisa.animate(random_scene(0), tmp_path / f"a.{kind}", duration=0.1, fps=1, size=1)
    frames, _ = decode(tmp_path / f"a.{kind}")
    assert len(frames) == 1
    assert np.abs(frames[0][0, 0] - np.array([0x20, 0x40, 0x60, 255])).max() <= 4


@pytest.mark.parametrize("kind", ["gif", "webp", "png"])
def test_unseen_changes_keep_their_time(tmp_path, kind):
    triangles = random_scene(8).triangles.copy()
    triangles[3:, :6] += 1000
    scene = replace(random_scene(), triangles=triangles)
    psolisa.animate(scene, tmp_path / f"a.{kind}")
    assert sum(decode(tmp_path / f"a.{kind}")[1]) == pytest.approx(6000, abs=1)


@pytest.mark.parametrize("kind", ["gif", "webp", "png", "mp4"])
def test_a_rate_need_not_be_whole(tmp_path, kind):
    psolisa.animate(random_scene(9), tmp_path / f"a.{kind}", duration=10, fps="30000/1001", size=16)
    assert sum(decode(tmp_path / f"a.{kind}")[1]) == pytest.approx(10_010, abs=1)


@pytest.mark.parametrize("kind", ["webp", "png"])
def test_solid_shapes_on_a_clear_ground_stay_exact(tmp_path, kind):
    """One that lands inside another is blended in. One that has a soft edge cannot be."""
    corners = [[0, 0, 60, 0, 0, 41], [5, 5, 15, 5, 5, 15], [20, 5, 50, 35, 25, 35]]
    triangles = np.hstack([corners, np.eye(3), np.ones((3, 1))])
    scenes = stages(replace(random_scene(background=None), triangles=triangles), 1, 2, 3, 1)
    psolisa.animate(scenes, tmp_path / f"a.{kind}")
    for frame, scene in zip(decode(tmp_path / f"a.{kind}")[0], scenes, strict=True):
        assert Image.fromarray(frame).convert("RGBa") == scene.to_image().convert("RGBa")


def test_mp4_suits_browsers_at_an_odd_size(tmp_path):
    path = tmp_path / "-a: %d.mp4"
    psolisa.animate(random_scene(), path, duration=1, size=101)
    with imageio.get_reader(path, "FFMPEG") as reader:
        facts = reader.get_meta_data()
    assert (facts["codec"], facts["size"]) == ("h264", (102, 70))
    assert facts["pix_fmt"].startswith("yuv420p")
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")


def test_gif_pixels_change_only_where_the_picture_does(tmp_path):
    scenes = stages(random_scene(300), 50, 100, 200, 300)
    psolisa.animate(scenes, tmp_path / "a.gif")
    frames, _ = decode(tmp_path / "a.gif")
    exact = [np.asarray(scene.to_image()) for scene in scenes]
    for (before, after), (was, now) in zip(pairwise(frames), pairwise(exact), strict=True):
        same = (was == now).all(axis=2)
        assert 0.1 < same.mean() < 1
        assert np.array_equal(before[same], after[same])


@pytest.mark.parametrize("background", [None, "#000000", "#fdf6e3"])
@pytest.mark.parametrize("reach", [0.5, 1.6])
def test_a_gifs_background_is_exact_however_little_shows(tmp_path, background, reach):
    triangles = random_scene(400).triangles.copy()
    triangles[:, :6] *= reach
    triangles[:, 0:6:2] = triangles[:, 0:6:2].clip(1)
    triangles[::2, 9] = 0.02  # Faint triangles crowd the palette near the background.
    scene = replace(random_scene(background=background), triangles=triangles)
    psolisa.animate(stages(scene, 300, 400), tmp_path / "a.gif")
    for frame in decode(tmp_path / "a.gif")[0]:
        assert (frame[:, 0, :3] == ImageColor.getrgb(background or "white")).all()


def test_a_gifs_flat_colours_are_exact(tmp_path):
    """Even those that show in one frame only, or lie one level from another."""
    scenes = [random_scene(12, "#808080", seed) for seed in range(16)]
    for place, scene in enumerate(scenes):
        triangles = scene.triangles.copy()
        triangles[:, 9], triangles[0, 6:9] = 1, 129 / 255
        scenes[place] = replace(scene, triangles=triangles)
    psolisa.animate(scenes, tmp_path / "a.gif", size=192)
    for frame, scene in zip(decode(tmp_path / "a.gif")[0], scenes, strict=True):
        exact = np.asarray(scene.to_image(192))
        around = sliding_window_view(exact, (3, 3), (0, 1))
        flat = np.pad((around == exact[1:-1, 1:-1, :, None, None]).all(axis=(2, 3, 4)), 1)
        assert flat.mean() > 0.7
        assert np.array_equal(frame[flat, :3], exact[flat])


def test_a_palette_finds_the_nearest_entry():
    noise = np.random.default_rng(0).integers(256, size=(2, 50, 60, 3), dtype=np.uint8)
    scene, other = random_scene(300), np.asarray(Image.fromarray(noise[1]).convert("RGBA"))
    palette = Palette.choose([scene], [(scene, 12)])
    distances = ((noise[1, :, :, None].astype(int) - palette.colours) ** 2).sum(axis=3)
    assert len(palette.colours) == 255
    for _ in ("unmet", "remembered"):
        assert np.array_equal(palette.indices(other), distances.argmin(axis=2))


def test_only_video_needs_an_outside_program(tmp_path, monkeypatch):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "absent"))
    monkeypatch.setenv("PATH", "")
    for kind in ("gif", "webp", "png", "svg"):
        psolisa.animate(random_scene(4), tmp_path / f"a.{kind}")
    with pytest.raises(psolisa.PsolisaError, match=r"a\.mp4"):
        psolisa.animate(random_scene(4), tmp_path / "a.mp4")
    assert len(list(tmp_path.iterdir())) == 4


def test_a_heavy_film_loses_frames_unless_its_timing_was_chosen(tmp_path, monkeypatch):
    scene, path = random_scene(200), tmp_path / "a.png"
    psolisa.animate(scene, path)
    whole = path.read_bytes()
    monkeypatch.setattr(formats, "BUDGET", len(whole) * 0.8)
    psolisa.animate(scene, path)
    frames, delays = decode(path)
    assert path.stat().st_size <= formats.BUDGET
    assert sum(delays) == pytest.approx(6000)
    assert np.array_equal(frames[-1][..., :3], scene.to_image())
    psolisa.animate(scene, path, fps=15)
    assert path.read_bytes() == whole


STACKS = st.tuples(st.lists(st.integers(0, 5), max_size=7), st.sampled_from(["#102030", None]))


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(STACKS, min_size=1, max_size=5))
def test_svg_shows_each_scene_in_turn(tmp_path_factory, stacks):
    """Triangles may come, go, repeat and swap places."""
    pool, path = random_scene(6), tmp_path_factory.getbasetemp() / "turns.svg"
    scenes = [replace(pool, triangles=pool.triangles[rows], background=bg) for rows, bg in stacks]
    psolisa.animate(scenes, path, duration=2, fps=10)
    svg = path.read_text()

    def without_repeats(items):
        return [item for before, item in pairwise([None, *items]) if item != before]

    seen = [shapes_of(svg, percent) for percent in np.arange(2.5, 100, 5)]
    assert without_repeats(seen) == without_repeats([shapes_of(s.to_svg()) for s in scenes])
    assert shapes_of(svg) == seen[-1]
    assert "2000ms" in svg or not any(seen)


def test_svg_writes_a_lasting_triangle_once_and_rescales_other_sizes(tmp_path):
    scene, path = random_scene(), tmp_path / "a.svg"
    psolisa.animate(scene, path, size=300)
    assert path.read_text().count("<polygon") == len(scene)
    assert 'width="300" height="205"' in path.read_text()
    double = replace(scene, width=120, height=82, triangles=scene.triangles * ([2] * 6 + [1] * 4))
    psolisa.animate([double, scene], path)
    assert shapes_of(path.read_text(), 0) == shapes_of(scene.to_svg())


@pytest.mark.parametrize("kind", LEAST_PSNR)
def test_every_kind_of_shape_builds_up(tmp_path, kind):
    psolisa.animate(EVERY_KIND, tmp_path / f"a.{kind}", duration=2, fps=10)
    frames, _ = decode(tmp_path / f"a.{kind}")
    assert len(frames) == (20 if kind in VIDEO else len(EVERY_KIND) + 1)
    for frame, scene in ((frames[0], EVERY_KIND.with_shapes([])), (frames[-1], EVERY_KIND)):
        assert psnr(frame, scene.to_image().convert("RGBA")) > LEAST_PSNR[kind]


def test_svg_builds_up_and_rescales_every_kind_of_shape(tmp_path):
    scene, path = EVERY_KIND, tmp_path / "a.svg"
    psolisa.animate(scene, path, duration=2, fps=10)
    whole = shapes_of(scene.to_svg())
    seen = [shapes_of(path.read_text(), percent) for percent in np.arange(2.5, 100, 5)]
    assert all(shapes == whole[: len(shapes)] for shapes in seen)
    assert {len(shapes) for shapes in seen} == set(range(1, len(scene) + 2))
    double = with_rows(replace(scene, width=80, height=54), scaled(rows_of(scene), 2, 2))
    psolisa.animate([double, scene], path)
    assert shapes_of(path.read_text(), 0) == whole
