import copy
import json
import pickle
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest

import psolisa.footage
from psolisa import PsolisaError, Scene
from psolisa.scene.formats import scene_file

FIXTURES = Path(__file__).parents[1] / "fixtures"
TEXT = (FIXTURES / "scene-v1.json").read_text()
EVERY_KIND = (FIXTURES / "scene-v2.json").read_text()


def load(tmp_path, data):
    (tmp_path / "scene.json").write_bytes(data if isinstance(data, bytes) else data.encode())
    return Scene.load(tmp_path / "scene.json")


def test_a_small_file_takes_little_memory_and_one_over_the_limit_is_refused(tmp_path, monkeypatch):
    padded = TEXT + " " * 3_000_000
    tracemalloc.start()
    try:
        assert len(load(tmp_path, padded)) == 3
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    monkeypatch.setattr(scene_file, "MAX_SCENE_BYTES", 2_000_000)
    with pytest.raises(PsolisaError, match="over the limit of 2 MB"):
        load(tmp_path, padded)


@pytest.mark.parametrize("version", range(1, scene_file.VERSION + 1))
def test_every_released_version_opens_whole(version):
    scene = Scene.load(FIXTURES / f"scene-v{version}.json")
    assert (scene.width, scene.height, scene.background) == (40, 27, "#5a4a32")
    assert len(scene) == {1: 3, 2: 10, 3: 12}[version]
    assert scene.triangles[0].tolist() == [
        1.5,
        2,
        38,
        4.25,
        9,
        26,
        200 / 255,
        155 / 255,
        80 / 255,
        0.1,
    ]
    assert scene.details["iteration"] == 5
    assert scene.to_image().size == (300, 200)


@pytest.mark.parametrize("text", [TEXT, EVERY_KIND], ids=["1", "2"])
def test_saving_keeps_every_field_known_or_not(tmp_path, text):
    text = text.replace('"iteration": 5', '"iteration": 5, "title": "\\u732b </svg>"')
    load(tmp_path, text).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_file_saved_by_an_editor_opens(tmp_path, encoding):
    assert load(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding)) == load(tmp_path, TEXT)


def test_whole_numbers_may_have_a_point(tmp_path):
    pointed = json.dumps(json.loads(TEXT, parse_int=float))
    assert load(tmp_path, pointed).to_svg() == load(tmp_path, TEXT).to_svg()


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"version": 1', '"version": 4', "version 4, newer"),
        ('"version": 1', '"version": "1"', '"version"'),
        ("psolisa-scene", "other", "not a PSOlisa scene"),
        ('"width": 40', '"width": 0', '"width"'),
        ('"height": 27, ', "", '"height" is missing'),
        ("#5a4a32", '\\"/><script>', '"background"'),
        ("#0000ff", "url(x)", 'shape 2: "fill"'),
        ("0.55", "1.5", 'shape 3: "opacity"'),
        ("4.25", "NaN", "shape 1: a coordinate"),
        ("4.25", "1" + "0" * 400, "shape 1: a coordinate"),
        (", [9.0, 26.0]", "", 'shape 1: "points"'),
        ('"triangle"', '"star"', "'star', is unknown"),
        ('"output_size": 300', '"output_size": -3', '"output_size"'),
        (" ]}", "", "line 7"),
    ],
)
def test_a_damaged_scene_gets_its_fault_named(tmp_path, old, new, fault):
    with pytest.raises(PsolisaError, match=fault):
        load(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n", "not JSON"),
        (b"[" * 10**5, "nested"),
        (b"[]", "not a"),
    ],
    ids=["empty", "picture", "deep", "list"],
)
def test_other_files_are_refused(tmp_path, data, fault):
    with pytest.raises(PsolisaError, match=fault):
        load(tmp_path, data)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("[8.4, 5.0]", "[8.4, -5.0]", 'shape 2: each of "size" must be a number from 0'),
        ("[8.4, 5.0]", '[8.4, 5.0], "angle": 9', 'shape 2: .* must be "rotated-rectangle"'),
        (' "angle": 30.0,', "", 'shape 3: "angle" is missing'),
        ("5.125", "-1", 'shape 4: "radius" must be a number from 0'),
        ('"circle", "centre"', '["circle"], "centre"', "shape 4: its kind"),
        ("[6.0, 2.5]", "6", 'shape 6: "radii" must be a list of 2'),
        ("-40.5", "Infinity", 'shape 7: "angle"'),
        ("[31.0, 19.0]", "[35.0, 15.0]", "shape 8: a quad must be convex"),  # dented
        ("[39.0, 22.0], [31.0, 19.0]", "[31.0, 19.0], [39.0, 22.0]", "convex"),  # crossed
        ('"width": 2.0', '"width": true', 'shape 9: "width"'),
        ("[24.0, 28.0], ", "", 'shape 10: "points" must be a list of 3'),
    ],
)
def test_a_bad_shape_gets_its_fault_named(tmp_path, old, new, fault):
    with pytest.raises(PsolisaError, match=fault):
        load(tmp_path, EVERY_KIND.replace(old, new))


def test_a_quad_may_have_a_straight_corner(tmp_path):
    straight = EVERY_KIND.replace("[31.0, 19.0]", "[29.1, 14.8]")
    assert load(tmp_path, straight).shapes[7]["points"][3] == [29.1, 14.8]


def test_limits_are_named(tmp_path):
    with pytest.raises(PsolisaError, match="the limit is 100,000"):
        load(tmp_path, json.dumps(json.loads(TEXT) | {"shapes": [0] * 100_001}))
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(400_000_001)
    with pytest.raises(PsolisaError, match="400 MB"):
        Scene.load(tmp_path / "huge.json")


def test_a_print_and_a_crop_are_saved_again_as_they_were():
    path = FIXTURES / "scene-v2-print.json"
    assert scene_file.encode(scene := Scene.load(path)) == path.read_bytes()
    assert (scene.print_size, scene.crop.size, scene.to_image().size) == (
        ("A6", 50),
        (51, 64),
        (207, 291),
    )


@pytest.mark.parametrize("name", ["scene-v2", "scene-v1-mesh"])
def test_a_scene_that_a_release_pickled(name):
    scene = pickle.loads(
        zipfile.Path(FIXTURES / "scenes-pickled.zip", f"{name}.pickle").read_bytes()
    )
    assert scene_file.encode(scene) == scene_file.encode(Scene.load(FIXTURES / f"{name}.json"))


def test_the_results_that_a_release_pickled():
    pickled = zipfile.Path(FIXTURES / "scenes-pickled.zip", "results.pickle").read_bytes()
    result, frame, report = pickle.loads(pickled)
    assert (len(result.scene), frame.number, report.frames) == (4, 2, 2)
    assert isinstance(frame, psolisa.footage.Frame)
    assert frame.scene.to_svg().count("<polygon") == 4


def test_a_shapes_own_fields_are_kept(tmp_path):
    scene = Scene.load(FIXTURES / "scene-v2.json")
    named = scene.with_shapes(
        s | {"id": np.int64(n), "tags": ["a"]} for n, s in enumerate(scene.shapes)
    )
    named.shapes[0]["tags"].clear()
    named.save(tmp_path / "a.json")
    shapes = Scene.load(tmp_path / "a.json").shapes
    assert [(shape["id"], shape["tags"]) for shape in shapes] == [(n, ["a"]) for n in range(10)]
    assert (named, named.to_svg()) == (scene, scene.to_svg())


def test_a_scene_is_used_as_the_dataclass_that_it_was():
    scene = Scene.load(FIXTURES / "scene-v2.json")
    scene.details["output_size"] = 100
    scene.details.update(title="Mine")
    del scene.details["iteration"]
    saved = json.loads(scene_file.encode(scene))
    assert (scene.to_image().width, saved["title"], "iteration" in saved) == (100, "Mine", False)
    assert type(copy.deepcopy(scene.details)) is dict
    match scene:
        case Scene(width, _, _, triangles, details):
            assert (width, len(triangles), details["title"]) == (40, 2, "Mine")
    assert not copy.deepcopy(scene).triangles.flags.writeable
    with pytest.raises(AttributeError):
        scene.triangles = triangles[:1]
