"""Margins, bleed and exact sizes, and what a printer is told."""

import io
import json
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
import resvg_py
from pictures import landscape
from PIL import Image, ImageCms

import psolisa
from psolisa import Scene
from psolisa.batch.task import BatchOptions
from psolisa.export.own_files import is_own
from psolisa.export.settings_for_formats import suited_to
from psolisa.options.reframing import reframe
from psolisa.options.settings import Settings
from psolisa.scene.formats import png, srgb
from psolisa.scene.plotting import millimetres_per_unit

DISC = {"kind": "circle", "centre": [20, 15], "radius": 10, "fill": "#0000ff", "opacity": 1}
SCENE = Scene(60, 30, "#ff0000").with_shapes([DISC])
QUICK = {"size": 48, "effort": "fast", "focus": "none"}


def margins_of(image):
    """Left, top, right and bottom, in white pixels."""
    ys, xs = np.nonzero(np.asarray(image.convert("RGB")).min(axis=2) < 255)
    return [xs.min(), ys.min(), image.width - 1 - xs.max(), image.height - 1 - ys.max()]


def pdf_page(scene, path):
    scene.save(path)
    return pypdfium2.PdfDocument(path.read_bytes())[0]


@pytest.mark.parametrize(
    ("page", "pixels", "margins"),
    [
        ({"output_size": 200, "margin": 20}, (200, 120), [20] * 4),
        ({"output_size": 180, "margin": "10%"}, (180, 100), [10] * 4),
        ({"output_size": "4in", "dpi": 50, "margin": "0.2 IN"}, (200, 110), [10] * 4),
        ({"output_size": "108x192"}, (108, 192), [0, 69, 0, 69]),
        ({"output_size": "108 x 192", "margin": "4px"}, (108, 192), [4, 71, 4, 71]),
        ({"output_size": "6x6in", "dpi": 20, "margin": "1in"}, (120, 120), [20, 40, 20, 40]),
        ({"output_size": "4in", "dpi": 20, "bleed": "0.5in"}, (100, 60), [0] * 4),
        ({"output_size": "6x6in", "dpi": 20, "bleed": "1in"}, (160, 160), [0, 40, 0, 40]),
        ({"output_size": "6in", "dpi": 20, "margin": "1in", "bleed": "1in"}, (160, 120), [40] * 4),
    ],
)
def test_every_format_follows_the_page(tmp_path, page, pixels, margins):
    reframe(SCENE, **page).save(tmp_path / "a.json")
    scene = Scene.load(tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 3
    image = scene.to_image()
    assert (image.size, margins_of(image)) == (pixels, margins)
    left, top, right, bottom = Image.fromarray(np.asarray(image)[..., 0] < 128).getbbox()
    assert abs((right - left) - (bottom - top)) <= 1  # the disc is still round

    dpi = page.get("dpi", 96)
    svg = resvg_py.svg_to_bytes(svg_string=scene.to_svg(), dpi=dpi, background="white")
    pdf = pdf_page(scene, tmp_path / "a.pdf").render(dpi / 72).to_pil()
    for other in (Image.open(io.BytesIO(bytes(svg))), pdf):
        found = np.asarray(other.convert("RGB").crop((0, 0, *pixels)), float)
        assert np.abs(found - np.asarray(image)).mean() < 3


@pytest.mark.parametrize("shape", [(512, 512), (333, 517), (700, 467)])
def test_a_crop_to_a_proportion_gives_the_exact_page(shape):
    photo = landscape(*shape)
    scene = psolisa.approximate(photo, 2, crop="4:5", output_size=1350, **QUICK).scene
    assert scene.to_image().size == (1080, 1350)
    assert 'width="2160" height="2700"' in scene.to_svg(2700)

    page = {"crop": "A2", "output_size": "A2", "dpi": 127, "margin": "30mm"}
    poster = psolisa.approximate(photo, 2, **page, **QUICK).scene
    assert margins_of(poster.to_image()) == [150] * 4
    resumed = psolisa.approximate(photo, 3, resume=poster, crop="A2", **QUICK).scene
    assert margins_of(resumed.to_image()) == [150] * 4


def test_a_margin_keeps_its_length_in_print_and_its_share_on_a_screen():
    scene = reframe(SCENE, output_size="10in", dpi=20, margin="1in", bleed="0.5in")
    assert margins_of(scene.to_image("20in", dpi=20)) == [30] * 4
    assert margins_of(scene.to_image(100)) == [10] * 4
    assert reframe(scene, margin=0, bleed="0").to_image().size == (200, 100)


def test_a_chosen_background_fills_the_margins_and_the_bleed(tmp_path):
    scene = reframe(SCENE, output_size="A6", dpi=30, margin="9mm", bleed="3mm", background="teal")
    svg = Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=scene.to_svg(), dpi=30))))
    for image in (scene.to_image(), svg, pdf_page(scene, tmp_path / "a.pdf").render().to_pil()):
        assert image.getpixel((1, 1))[:3] == pytest.approx((0, 128, 128), abs=1)


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ({"margin": "15mm"}, "needs a true size"),
        ({"bleed": "3mm", "output_size": "90x90"}, "needs a true size"),
        ({"margin": "11cm", "output_size": "A4"}, "no room"),
        ({"margin": 600}, "no room"),
        ({"margin": "11cm", "output_size": "A4", "crop": "A4"}, "no room"),
        *(({"margin": bad}, "margin must be") for bad in ("50%", "-3", "wide", True, "nan")),
        *(({"bleed": bad}, "bleed must be a length") for bad in ("3", "5%", "")),
        *(({"output_size": bad}, "1080x1920") for bad in ("0x9", "99999x9", "3x4x5")),
        ({"output_size": "A0", "dpi": 1399, "bleed": "9mm"}, "with its bleed"),
    ],
)
def test_a_bad_page_is_refused(page, message):
    with pytest.raises(psolisa.PsolisaError, match=message):
        reframe(SCENE, **page)
    with pytest.raises(psolisa.PsolisaError, match=message):
        psolisa.approximate(landscape(), 1, **page, **QUICK)


@pytest.mark.parametrize(
    "details",
    [
        {"page_layout": 3},
        {"page_layout": {"margin": "wide"}},
        {"page_layout": {"margin": "9000px"}},
        {"crop_proportion": "0:1"},
        {"focus_map": ["12"]},
    ],
)
def test_a_damaged_page_is_named(tmp_path, details):
    SCENE.save(path := tmp_path / "a.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | details))
    with pytest.raises(psolisa.PsolisaError, match=next(iter(details))):
        Scene.load(path)


def test_a_plot_on_paper_has_a_margin_and_a_true_pen():
    asked = Settings(output_size="A5", dpi=127, stroke_width="1mm", shape="sketch")
    plotted = suited_to([".plot.svg"], asked)
    assert plotted.layout.margin == "10mm"
    assert suited_to([".plot.svg"], replace(asked, margin=0)).layout.margin == "0"
    assert len({BatchOptions(each, None, ()).fingerprint() for each in (asked, plotted)}) == 1

    page = {"output_size": "A5", "dpi": 127, "margin": "3cm", "stroke_width": "1mm"}
    scene = psolisa.approximate(landscape(), 3, shape="line", **page, **QUICK).scene
    assert scene.shapes[0]["width"] * millimetres_per_unit(scene) == pytest.approx(1, abs=0.03)


def test_the_pdf_has_its_boxes_and_a_group_only_if_it_blends(tmp_path):
    scene = reframe(SCENE, output_size="A3", bleed="3mm")
    page = pdf_page(scene, path := tmp_path / "a.pdf")
    assert np.multiply(page.get_trimbox(), 25.4 / 72) == pytest.approx([3, 3, 423, 300], abs=1e-3)
    assert np.multiply(page.get_bleedbox(), 25.4 / 72) == pytest.approx([0, 0, 426, 303], abs=1e-3)
    solid = path.read_bytes()
    assert b"/ICCBased" in solid
    assert not any(word in solid for word in (b"/Group", b"/DeviceRGB", b"/UserUnit"))
    assert is_own(path)
    scene.with_shapes([DISC | {"opacity": 0.5}]).save(path)
    assert b"/Group <</S /Transparency/CS [/ICCBased" in path.read_bytes()
    assert is_own(path)

    page = pdf_page(reframe(SCENE, output_size="400in", dpi=10), path)
    assert page.get_mediabox() == (0, 0, 14_400, 7200)
    assert b"/UserUnit 2/" in path.read_bytes()


def test_pixels_are_tagged_as_srgb(tmp_path):
    for name in ("a.png", "a.jpg"):
        SCENE.save(tmp_path / name, 60)
    with Image.open(tmp_path / "a.png") as one, Image.open(tmp_path / "a.jpg") as other:
        assert (one.info["srgb"], other.info["icc_profile"]) == (0, srgb.profile())
    noise = Image.fromarray(np.random.default_rng(0).integers(256, size=(99, 99, 3), dtype="u1"))
    ours = ImageCms.ImageCmsProfile(io.BytesIO(srgb.profile()))
    converted = ImageCms.profileToProfile(noise, ours, ImageCms.createProfile("sRGB"))
    assert np.abs(np.asarray(converted, int) - np.asarray(noise)).max() <= 1


def test_the_files_of_earlier_releases_are_still_known(tmp_path):
    SCENE.save(path := tmp_path / "a.png", 60)
    assert is_own(path)
    path.write_bytes(path.read_bytes().replace(png.SRGB, b""))
    assert is_own(path)
    path = tmp_path / "a.pdf"
    path.write_bytes(b"%PDF-1.7\n/Group <</S /Transparency/CS /DeviceRGB>>>>\nendobj\nxref\n")
    assert is_own(path)
    reframe(SCENE, margin=9, background="teal").save(path := tmp_path / "a.svg")
    assert is_own(path)
