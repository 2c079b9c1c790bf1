"""Every kind of shape, PDF and Geometrize's JSON, through each command."""

import json
import shutil
from pathlib import Path

import pytest

from psolisa import Scene

FIXTURE = Path(__file__).parents[1] / "fixtures/scene-v2.json"
QUICK = "--effort fast --size 48 -n 14"


@pytest.fixture
def run(psolisa_command, photo, tmp_path):
    shutil.copy(FIXTURE, tmp_path / "all.json")
    return lambda line, code=0: psolisa_command(*line.split(), code=code).stderr


def kinds_in(path):
    return {shape["kind"] for shape in Scene.load(path).shapes}


def test_render_and_batch_repeat_a_run(run, tmp_path):
    look = f"{QUICK} --shape circle,rotated-rectangle,curve --stroke-width 1 --output-size 64"
    endings = "svg", "pdf", "png", "json", "geometrize.json"

    def each(option):
        return " ".join(option + ending for ending in endings)

    assert "14 shapes, " in run(f"approximate photo.png {look} {each('-o a.')}")
    run(f"render a.json {each('-o b.')}")
    run(f"batch photo.png -o c {look} {each('--format ')}")
    for ending in endings:
        names = f"a.{ending}", f"b.{ending}", f"c/photo.png.{ending}"
        assert len({(tmp_path / name).read_bytes() for name in names}) == 1, ending
    assert "1 already finished" in run(f"batch photo.png -o c {look} --format geometrize")


def test_a_resumed_scene_keeps_its_kinds_through_snapshots(run, tmp_path):
    run(f"approximate photo.png {QUICK} --shape ellipse -o a.json")
    line = "approximate photo.png --resume a.json --effort fast --output-size 48"
    run(f"{line} -n 20 -o b.json")
    assert [shape["kind"] for shape in Scene.load(tmp_path / "b.json").shapes] == 20 * ["ellipse"]
    recording = "--snapshot-every 10 --snapshot-dir s --timelapse t.svg"
    run(f"{line} -n 30 --shape quad -o c.json {recording}")
    assert kinds_in(tmp_path / "c.json") == {"ellipse", "quad"}
    assert Scene.load(max((tmp_path / "s").glob("*.json"))) == Scene.load(tmp_path / "c.json")
    run("animate s -o s.svg")
    for name in ("s.svg", "t.svg"):
        assert all(tag in (tmp_path / name).read_text() for tag in ("<ellipse", "<polygon"))


def test_geometrize_json_stands_for_a_scene(run, tmp_path):
    run(f"approximate photo.png {QUICK} --shape circle --output-size 96 -o a.geometrize.json")
    run("render a.geometrize.json -o out/")
    saved = tmp_path / "out/a-geometrize.json"
    assert json.loads(saved.read_text())["format"] == "psolisa-scene"
    assert Scene.load(saved) == Scene.load(tmp_path / "a.geometrize.json")
    run("animate a.geometrize.json -o a.svg")
    assert (tmp_path / "a.svg").read_text().count("<circle") == 14
    run("approximate photo.png --resume a.geometrize.json -n 18 --effort fast -o b.json")
    assert (kinds_in(tmp_path / "b.json"), len(Scene.load(tmp_path / "b.json"))) == ({"circle"}, 18)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("approximate photo.png --shape circle,quad", "no quads. Use --shape circle,"),
        ("approximate photo.png --shape line", "--stroke-width 1"),
        ("approximate photo.png --shape curve --stroke-width 3", "--stroke-width 1"),
        ("approximate photo.png --resume all.json --shape circle", "the scene has some"),
        ("approximate photo.png --resume strokes.json --shape circle", "--stroke-width 1"),
        ("render all.json", "the scene has some"),
        ("render strokes.json", "has one of 15"),
        ("batch photo.png --shape mixed", "no quads"),
        ("batch photo.png --shape line", "--stroke-width 1"),
    ],
)
def test_what_geometrize_cannot_hold_is_refused_before_any_work(run, tmp_path, line, advice):
    scene = Scene.load(FIXTURE)
    scene.with_shapes(scene.shapes[-2:]).save(tmp_path / "strokes.json")
    outputs = "--format geometrize" if "batch" in line else "-o out/a.geometrize.json"
    assert advice in run(f"{line} -o out/ {outputs}", code=2)
    assert not (tmp_path / "out").exists()


def test_a_long_name_leaves_room_for_the_longest_ending(run, photo, tmp_path):
    photo.rename(tmp_path / f"{'a' * 245}.png")
    run(f"batch {'a' * 245}.png -o out {QUICK} --format geometrize")
    assert len(list((tmp_path / "out").glob("a*.geometrize.json"))) == 1
