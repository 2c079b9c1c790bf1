"""Cells, and the shading and outlines that they share with low-poly."""

from collections import Counter
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image
from style_kit import assert_alike, assert_files_agree, frames, in_pdfium, in_resvg, levels

import psolisa
from psolisa import PsolisaError, Scene

both = pytest.mark.parametrize("shape", ["low-poly", "cells"])
NOISE = np.random.default_rng(0).integers(0, 256, (40, 50, 3), np.uint8)
PICTURES = {
    "photo": landscape(),
    "flat": np.full((40, 60, 3), 90, np.uint8),
    "tiny": landscape(2, 1),
    "wide": landscape(900, 4),
    "noisy": NOISE,
    "squares": np.uint8(255 * (np.indices((64, 64)) // 8).sum(axis=0) % 2),
    "cut-out": cut_out(),
}


def draw(picture=None, count=30, shape="cells", **options):
    options = {"effort": "fast", "size": 96, "focus": "none", "output_size": 384} | options
    return psolisa.approximate(
        landscape() if picture is None else picture, count, shape=shape, **options
    )


def outlines(scene):
    """In whole numbers, with any holes."""
    holes = [np.reshape(each, (-1, 2)) for each in scene.details["mesh"]["holes"]]
    every = [*(each["points"] for each in scene.shapes), *holes]
    return [[(round(x * 10**7), round(y * 10**7)) for x, y in each] for each in every]


def sides_of(polygons):
    return [(each[k - 1], each[k]) for each in polygons for k in range(len(each))]


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


@pytest.mark.parametrize("name", PICTURES)
@pytest.mark.parametrize("seed", range(3))
def test_cells_are_convex_meet_side_to_side_and_cover_the_frame(name, seed):
    count = (2, 37, 400)[seed]
    scene = draw(PICTURES[name], count, seed=seed).scene
    assert len(scene) == count or (name == "cut-out" and len(scene) < count == 2)
    cells, frame = outlines(scene), (scene.width * 10**7, scene.height * 10**7)
    assert all(turn(at[k - 2], at[k - 1], at[k]) > 0 for at in cells for k in range(len(at)))
    sides = Counter(sides_of(cells))
    assert set(sides.values()) == {1}
    for start, end in sides:
        on_frame = any(start[k] == end[k] in (0, frame[k]) for k in (0, 1))
        assert on_frame != ((end, start) in sides)
    assert sum(turn((0, 0), *side) for side in sides) == 2 * frame[0] * frame[1]
    assert [layer.tiled for layer in scene.with_shapes(scene.shapes).layers] == [True]


@pytest.mark.parametrize(
    ("shape", "shade"), [("cells", False), ("cells", True), ("low-poly", True)]
)
def test_no_seam_shows_in_any_format(tmp_path, shape, shade):
    scene = draw(np.maximum(NOISE, 252), 60, shape, shade=shade, background="black").scene
    scene.save(tmp_path / "a.pdf")
    viewed = in_resvg(scene.to_svg(), 333), in_pdfium((tmp_path / "a.pdf").read_bytes(), 333)
    for image in (scene.to_image(333), *viewed):
        assert levels(image)[1:-1, 1:-1].min() >= 243


def test_cells_keep_their_limits():
    result = draw(count=40, min_angle=50, min_size=40, max_size=120)
    assert not result.notes
    for corners in (4 * np.array(each["points"]) @ (1, 1j) for each in result.scene.shapes):
        assert 40 <= np.abs(corners[:, None] - corners).max() <= 120
        sides = corners - np.roll(corners, 1)
        assert np.degrees(np.abs(np.angle(-sides / np.roll(sides, 1)))).min() >= 50
    with pytest.raises(PsolisaError, match="cells of that max-size"):
        draw(max_size=30)


def test_cells_take_a_palette_and_a_focus():
    assert {each["fill"] for each in draw(palette="red,navy").scene.shapes} == {
        "#ff0000",
        "#000080",
    }

    def in_the_sky(**options):
        middles = [
            np.mean(each["points"], axis=0) for each in draw(count=60, **options).scene.shapes
        ]
        return sum(x < 36 and y < 30 for x, y in middles)

    assert in_the_sky(focus="0,0,36,30") > 1.5 * in_the_sky()


@both
def test_shading_draws_a_ramp_that_flat_tiles_cannot(shape):
    ramp = np.uint8(np.add.outer(np.arange(64), 2 * np.arange(96)))
    weighted = draw(ramp, 8, shape, shade=True, focus="70,10,20,20")
    assert weighted.psnr > max(45, draw(ramp, 8, shape).psnr + 15)
    assert weighted.scene.to_svg().count("<linearGradient") == len(weighted.scene)


@both
def test_an_outline_draws_each_side_once_in_every_format(run, shape):
    Image.fromarray(landscape()).save("in.png")
    look = f"-n 30 --effort fast --size 96 --output-size 384 --shape {shape} --shade"
    outputs = "-o a.json -o a.png -o a.svg -o a.pdf -o a.plot.svg -o a.apng --timelapse b.svg"
    run(f"in.png {look} --outline red --stroke-width 6 {outputs}")
    assert_files_agree("a")
    png, scene = Image.open("a.png"), Scene.load("a.json")
    assert_alike(png, frames("a.apng")[-1], 0.01)
    assert_alike(png, in_resvg(Path("b.svg").read_text(), 384))
    sides = {
        frozenset(side) for side in sides_of([list(map(tuple, s["points"])) for s in scene.shapes])
    }
    for name in ("a.svg", "a.plot.svg"):
        paths = list(strokes_in(Path(name).read_text()))
        drawn = [frozenset(pair) for path in paths for pair in pairwise(path)]
        assert Counter(drawn) == Counter(sides)
        assert len(paths) < len(sides) / 2.5
    x, y = np.mean(
        list(min(sides, key=lambda side: np.abs(np.subtract(list(side), 32)).sum())), axis=0
    )
    assert png.getpixel((int(4 * x), int(4 * y))) == (255, 0, 0)


def strokes_in(svg):
    for each in ElementTree.fromstring(svg).iter():
        if each.get("stroke") and each.get("d"):
            yield [tuple(map(float, at.split(","))) for at in each.get("d")[1:].split()]
        elif each.get("stroke"):
            yield [(float(each.get(f"x{k}")), float(each.get(f"y{k}"))) for k in "12"]


def test_render_adds_changes_and_removes_an_outline(run):
    draw().scene.save("a.json")
    run("render a.json --outline navy -o b.json")
    run("render b.json --stroke-width 1mm --output-size 96mm -o c.json")
    run("render c.json --outline none -o d.json")
    assert [Scene.load(f"{name}.json").details.get("outline") for name in "bcd"] == [
        {"colour": "#000080", "width": pytest.approx(96 * 3 / 1024, abs=1e-3)},
        {"colour": "#000080", "width": pytest.approx(1, abs=1e-3)},
        None,
    ]
    resumed = psolisa.approximate(landscape(), resume="c.json", effort="fast").scene
    assert resumed.details["outline"] == Scene.load("c.json").details["outline"]
    draw(shape="triangle").scene.save("e.json")
    assert "has none" in run("render e.json --outline red -o e.png", [2])


def test_edited_cells_keep_their_gradients_and_can_be_resumed(tmp_path):
    scene = draw(shade=True).scene
    faint = scene.with_shapes(each | {"opacity": 0.5} for each in scene.shapes[:9])
    assert_alike(faint.to_image(), in_resvg(faint.to_svg(), 384), 0.5)
    with pytest.raises(PsolisaError, match="add --shape triangle"):
        psolisa.approximate(landscape(), resume=faint)
    assert len(psolisa.approximate(landscape(), resume=faint, shape="triangle", iterations=2).scene)
    cropped = psolisa.reframe(scene, crop="20,10,50,40")
    assert_alike(cropped.to_image(200), scene.to_image().crop((80, 40, 280, 200)), 0.5)
    assert len(psolisa.approximate(landscape(), resume=cropped, effort="fast").scene) == 30


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"points": [[0, 0], [9, 0], [1, 1], [0, 9]]}, "convex"),
        ({"points": [[5, 0], [8, 9], [0, 3], [10, 3], [2, 9]]}, "convex"),
        ({"gradient": {"points": [[0, 0], [1, 1]], "colours": ["#fff"]}}, "list of 2"),
        ({"gradient": 3}, "object"),
    ],
)
def test_a_bad_polygon_is_named(change, why):
    scene = draw(count=3).scene
    with pytest.raises(PsolisaError, match=f"shape 1: .*{why}"):
        scene.with_shapes([scene.shapes[0] | change])


def test_cells_rest_where_a_video_is_still(run):
    Path("in").mkdir()
    for number in range(4):
        picture = landscape(192, 128)
        picture[100:120, 10 + 6 * number : 30 + 6 * number] = 255
        Image.fromarray(picture).save(f"in/{number}.png")
    run("video in -o out/ --preset stained-glass -n 80 --size 192 --focus none")
    before, after = (Scene.load(f"out/00000{k}.json") for k in (3, 4))
    far = [s["points"] for s in before.shapes if np.min(s["points"], axis=0)[0] > 110]
    assert len(far) > 10
    assert all(points in [s["points"] for s in after.shapes] for points in far)
    assert min(psolisa.reframe(after, outline="none").to_image(192).getpixel((42, 110))) > 200


def test_saved_cells_of_version_3_open_whole():
    path = Path(__file__).parents[1] / "fixtures/scene-v3-cells.json"
    scene = Scene.load(path)
    assert (len(scene), len(scene.details["mesh"]["holes"]) > 0) == (6, True)
    assert scene.to_svg().count("<linearGradient") == 6
    assert 'stroke="#000080"' in scene.to_svg()


def test_an_outline_that_a_cutter_would_spoil_is_warned_of(psolisa_command, run):
    look = "--shape cells --palette 3 --outline black --effort fast --size 96"
    assert (
        "--stroke-width 8"
        in psolisa_command(
            "batch", "photo.png", *f"{look} -n 20 -o out --format cut".split()
        ).stderr
    )
    assert "merge with it" in run(f"photo.png {look} -n 200 --stroke-width 40 -o a.cut.svg")
    assert "Warning" not in run(f"photo.png {look} -n 20 --stroke-width 8 -o a.cut.svg")
