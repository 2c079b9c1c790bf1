"""Results: the command that is shown for them, the brush and the downloads."""

import io
import json
from urllib.parse import urlencode

import numpy as np
import pytest
from pictures import cut_out
from PIL import Image
from studio_kit import DAB, SMALL, Refused, assert_the_command_gives_the_download, png, written_by
from systems import WINDOWS

from psolisa.options.settings import OPTIONS
from psolisa.search import focus
from psolisa.studio import upload
from psolisa.studio.brush import Stroke, mask_file

STYLED = {
    "shape": "circle,curve",
    "alpha_limit": "40%",
    "palette": "#102030,#f0e0d0,#d04020",
    "background": "#ffeedd",
    "seed": str(2**64 - 1),
    "focus": "auto -5, 2, 30, 30  50,20,9.5,9",
    "inside": True,
    "stroke_width": "20",
    "output_size": "300",
}


@pytest.mark.parametrize(
    ("name", "settings", "strokes"),
    [
        ("photo.png", {}, []),
        ("it's (a) & b^;1%.png" if WINDOWS else 'it\'s $(a) `b` "c" *; é.png', STYLED, []),
        ("-n.png", STYLED, [DAB]),
        ("../a\nb\x1b.svg", {"opaque": True, "palette": "3", "target_psnr": "18"}, []),
        ("-", {"time_limit": "0.05"}, [DAB]),
    ],
)
def test_the_command_gives_the_same_bytes(studio, tmp_path, name, settings, strokes):
    work = studio.draw(studio.upload(name=name), SMALL | settings, strokes=strokes)
    assert work["repeatable"] == ("time_limit" not in settings)
    assert_the_command_gives_the_download(studio, work, tmp_path)


@pytest.mark.parametrize("settings", [{}, STYLED])
def test_the_commands_follow_each_addition(studio, tmp_path, settings):
    picture, work = studio.upload(png(cut_out())), {"id": None}
    for count in ("8", "14", "20"):
        more = SMALL | settings | {"triangles": count}
        work = studio.draw(picture, more, strokes=[DAB], resume=work["id"])
    assert (work["count"], work["command"].count("--resume")) == (20, 2)
    assert_the_command_gives_the_download(studio, work, tmp_path)


@pytest.mark.parametrize("add_more", [False, True])
def test_a_stopped_run_is_drawn_from_its_scene(studio, tmp_path, add_more):
    picture = studio.upload()
    work = stopped = studio.draw_and_stop(picture)
    assert stopped["command"].startswith("psolisa render ")
    if add_more:
        work = studio.draw(picture, SMALL | {"triangles": "40"}, resume=stopped["id"])
    assert f"{stopped['name']}.json" in work["files"]
    assert_the_command_gives_the_download(studio, work, tmp_path)


@pytest.mark.parametrize(
    ("ending", "more"),
    [
        (".pdf", {"size": "a4"}),
        (".jpg", {"size": "5cm", "dpi": "100", "first": "3"}),
        (".json", {"first": "3"}),
        (".plot.svg", {}),
        (".cut.svg", {"size": "a3"}),
        (".gif", {"duration": "1.5", "size": "64"}),
        (".gif", {"duration": "500ms", "fps": "30000/1001", "size": "original", "first": "0.01k"}),
    ],
)
def test_each_download_has_its_command(studio, tmp_path, ending, more):
    look = studio.json("setup")["looks"]["pen"] | {"size": "32", "crop": "1:1", "iterations": "9"}
    work = studio.draw(studio.upload(), look)
    command = studio.json(f"works/{work['id']}/command?{urlencode({'ending': ending, **more})}")
    assert "--preset pen --iterations" in command
    (tmp_path / "photo.png").write_bytes(png())
    assert written_by(command, tmp_path) == studio.download(work, ending, **more)


def test_a_look_at_the_pictures_own_size_has_its_command(studio, tmp_path):
    look = studio.json("setup")["looks"]["dots"] | SMALL | {"output_size": "original"}
    assert_the_command_gives_the_download(studio, studio.draw(studio.upload(), look), tmp_path)


def test_every_option_has_a_control(studio):
    assert {control["name"] for control in studio.json("setup")["controls"]} == set(OPTIONS)


def test_the_brush_brings_detail(studio):
    pixels = np.random.default_rng(1).integers(0, 256, (8, 12, 3), np.uint8)
    pixels = pixels.repeat(8, axis=0).repeat(8, axis=1)
    picture = studio.upload(png(pixels))

    def error_under_the_dab(strokes):
        work = studio.draw(picture, SMALL | {"triangles": "30"}, strokes=strokes)
        drawn = np.asarray(Image.open(io.BytesIO(studio.download(work, ".png", size=96))), float)
        return np.mean((drawn - pixels)[42:54, 18:30] ** 2)

    assert error_under_the_dab([DAB]) < 0.6 * error_under_the_dab([])


def test_the_brush_leaves_a_face_the_weight_that_it_had():
    size, faces = (256, 128), [(170, 20, 50, 50)]
    mask = Image.open(io.BytesIO(mask_file([Stroke.read(DAB)], size, faces, [])))
    painted = focus.mask_weights(np.asarray(mask, np.float32) / 255)
    before = focus.weights(size, faces)
    assert mask.getpixel((64, 96)) == 255
    np.testing.assert_allclose(
        painted[:, 128:] / painted.min(), before[:, 128:] / before.min(), rtol=0.03
    )


@pytest.mark.parametrize(
    ("settings", "has_face"),
    [({}, True), ({"focus": "none"}, False), ({"classic": True, "iterations": "5"}, False)],
)
def test_a_mask_holds_only_faces_that_the_run_would_weight(studio, monkeypatch, settings, has_face):
    monkeypatch.setattr(upload, "find_faces", lambda pixels: [(64, 8, 20, 20)])
    work = studio.draw(studio.upload(), {"triangles": "3", "size": "32"} | settings, strokes=[DAB])
    place = next(place for place, name in enumerate(work["files"]) if "-mask-" in name)
    mask = Image.open(io.BytesIO(studio.read(f"works/{work['id']}/files/{place}")))
    assert (mask.getpixel((197, 45)) > 0) == has_face


def test_paint_that_is_rubbed_out_leaves_no_mask():
    strokes = map(Stroke.read, [DAB, DAB | {"radius": 0.2, "erases": True}])
    assert mask_file(list(strokes), (300, 200), [(10, 10, 50, 50)], []) is None


def test_a_download_that_cannot_be_made_says_why(studio):
    work = studio.draw(studio.upload(), SMALL | {"shape": "quad"})
    assert set(work["unfit"]) == {".cut.svg", ".geometrize.json", ".plot.svg"}
    for ending, more, message in [
        (".geometrize.json", {}, "no quads"),
        (".png", {"size": "99999"}, "size must be a whole number from 1 to"),
        (".pdf", {"size": "A0", "dpi": "1500"}, "past the limit"),
        (".gif", {"duration": "long"}, "duration must be a number"),
        (".svg", {"first": "-1"}, "first must be"),
        ("/a.gif", {}, "format must be one of"),
    ]:
        with pytest.raises(Refused, match=message):
            studio.download(work, ending, **more)


def test_shapes_come_as_rows_unless_layers_are_asked_for(studio):
    work = studio.draw(studio.upload())
    triangles = json.loads(studio.download(work, ".json"))["shapes"]
    rows = np.frombuffer(studio.read(f"works/{work['id']}/shapes")[-12 * 13 * 4 :], "<f4")
    expected = [np.ravel(each["points"]) for each in triangles]
    np.testing.assert_allclose(rows.reshape(12, 13)[:, :6], expected, rtol=1e-6)
