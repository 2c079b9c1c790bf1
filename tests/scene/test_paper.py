"""True sizes, and pictures on named paper."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
import resvg_py
from pictures import landscape
from PIL import Image

import psolisa
from psolisa import Scene

# A red frame with a blue circle, and a shape that overhangs.
SCENE = Scene(60, 30, "#ff0000", np.empty((0, 10))).with_shapes(
    {"kind": "circle", "centre": centre, "radius": 10, "fill": fill, "opacity": 1}
    for centre, fill in (([20, 15], "#00f"), ([60, 0], "#f00"))
)


def millimetres(pdf):
    return [round(side * 25.4 / 72, 2) for side in pypdfium2.PdfDocument(pdf)[0].get_size()]


@pytest.mark.parametrize("turn", [1, -1])
def test_an_a4_print(psolisa_command, tmp_path, turn):
    Image.fromarray(landscape(*(200, 300)[::turn])).save(tmp_path / "photo.jpg")
    outputs = [word for end in ("pdf", "png", "jpg", "svg", "json") for word in ("-o", f"a.{end}")]
    psolisa_command("photo.jpg", "-n", 5, "--crop", "A4", "--output-size", "A4", *outputs)
    assert millimetres(tmp_path / "a.pdf") == [210, 297][::turn]
    for name in ("a.png", "a.jpg"):
        with Image.open(tmp_path / name) as image:
            assert image.size == (2480, 3508)[::turn]
            assert [round(each) for each in image.info["dpi"]] == [300, 300]
            pixels = np.asarray(image)
    for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]):
        assert edge.mean() < 240  # no hairline of paper
    svg = (tmp_path / "a.svg").read_text()
    assert 'width="{}mm" height="{}mm"'.format(*(210, 297)[::turn]) in svg
    assert Scene.load(tmp_path / "a.json").to_svg() == svg


@pytest.mark.parametrize(
    ("size", "dpi", "page", "pixels"),
    [
        ("30cm", None, [300, 150], (3543, 1772)),
        ("12 IN", 100, [304.8, 152.4], (1200, 600)),
        ("Letter", 50, [279.4, 215.9], (550, 425)),
        ("10x8in", 10, [254, 203.2], (100, 80)),
        (600, 300, [50.8, 25.4], (600, 300)),
        (960, None, [254, 127], (960, 480)),
    ],
)
def test_each_kind_of_size(tmp_path, size, dpi, page, pixels):
    for name in ("a.pdf", "a.png"):
        SCENE.save(tmp_path / name, size, dpi=dpi)
    assert millimetres(tmp_path / "a.pdf") == page
    with Image.open(tmp_path / "a.png") as image:
        assert image.size == pixels
        assert ("dpi" in image.info) == (size != 960)


def test_on_paper_every_format_is_centred_and_not_stretched(tmp_path):
    SCENE.save(tmp_path / "a.pdf", "6x6in")
    svg = resvg_py.svg_to_bytes(svg_string=SCENE.to_svg("6x6in"), dpi=20, background="white")
    expected = Image.new("RGB", (120, 120), "white")
    expected.paste(SCENE.to_image(120), (0, 30))
    for image in (
        SCENE.to_image("6x6in", dpi=20),
        Image.open(io.BytesIO(bytes(svg))),
        pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].render(20 / 72).to_pil(),
    ):
        pixels = np.asarray(image.convert("RGB").crop((0, 0, 120, 120)), float)
        assert np.abs(pixels - np.asarray(expected)).mean() < 1.5
    assert replace(SCENE, background=None).to_image("6x6in", dpi=20).getpixel((5, 5))[3] == 0


def test_a_saved_size_holds_until_another_is_given(tmp_path):
    pen = {"shape": "line", "size": 48, "effort": "fast"}
    first = psolisa.approximate(landscape(), 5, output_size="4in", dpi=100, stroke_width=8, **pen)
    more = psolisa.approximate(landscape(), 8, resume=first.scene, **pen).scene
    assert more.to_image().info["dpi"] == (100, 100)
    assert more.to_image(dpi=50).width == 200
    assert re.search('width="64" height="43"', more.to_svg(64))

    more.save(tmp_path / "small.json", 100)
    again = psolisa.approximate(landscape(), 10, resume=tmp_path / "small.json", **pen)
    assert again.notes == ()
    assert {each["width"] for each in again.scene.shapes} == {first.scene.shapes[0]["width"]}


@pytest.mark.parametrize(
    ("size", "dpi", "message"),
    [
        ("600cm", None, "70,866 pixels.*--dpi to 277 "),
        ("A4", 0, "dpi must be"),
        *((bad, None, "or a paper such as A4") for bad in ("A9", "0cm", "3ft", "", "1e3", 2.5)),
    ],
)
def test_a_bad_size_is_refused(size, dpi, message):
    with pytest.raises(psolisa.PsolisaError, match=message):
        SCENE.to_svg(size, dpi=dpi)


@pytest.mark.parametrize(
    "details",
    [
        {"print_size": "A4"},
        {"print_size": {"size": "A0", "dpi": 9000}},
        {"crop": {"box": [0, 0, 5], "of": [9, 9]}},
        {"crop": {"box": [5, 0, 5, 5], "of": [9, 9]}},
    ],
)
def test_a_damaged_size_or_crop_is_named(tmp_path, details):
    SCENE.save(path := tmp_path / "a.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | details))
    with pytest.raises(psolisa.PsolisaError, match=next(iter(details))):
        Scene.load(path)


@pytest.mark.parametrize(("fill", "warnings"), [("#fff", 2), ("#fc0", 0)])
def test_a_white_cut_out_on_white_is_warned_of(psolisa_command, tmp_path, fill, warnings):
    logo = replace(SCENE, background=None).with_shapes([SCENE.shapes[0] | {"fill": fill}])
    logo.save(tmp_path / "logo.json", 60)
    said = psolisa_command(
        "render", "logo.json", "-o", "a.gif", "-o", "a.jpg", "-o", "a.png"
    ).stderr
    assert said.count("nearly white") == warnings
