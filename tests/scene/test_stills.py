import io
from xml.etree import ElementTree

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image
from renderers import image_psnr

import psolisa
from psolisa.scene.formats import raster
from psolisa.scene.formats.png import to_png


@pytest.fixture(scope="module")
def scene():
    return psolisa.approximate(landscape(), 80, effort="fast").scene


def test_the_svg_holds_exactly_the_scene_inside_its_frame(scene):
    root = ElementTree.fromstring(scene.to_svg())
    assert [root.get(name) for name in ("viewBox", "width", "height")] == [
        "0 0 96 64",
        "1024",
        "683",
    ]
    clip, background, group = root
    assert group.get("clip-path") == f"url(#{clip.get('id')})"
    assert background.get("fill") == scene.background
    rows = [
        [float(number) for number in element.get("points").replace(",", " ").split()]
        + [channel / 255 for channel in bytes.fromhex(element.get("fill")[1:])]
        + [float(element.get("fill-opacity", 1))]
        for element in group
    ]
    assert rows == scene.triangles.tolist()


@pytest.mark.parametrize(
    ("name", "kind"), [("a.png", "PNG"), ("a.JPG", "JPEG"), ("a.webp", "WEBP")]
)
def test_the_extension_picks_the_format(scene, tmp_path, name, kind):
    scene.save(tmp_path / name, 333)
    with Image.open(tmp_path / name) as image:
        assert (image.format, image.size) == (kind, (333, 222))
        assert image_psnr(image, scene.to_image(333)) > 38


def test_only_formats_with_no_alpha_flatten_onto_white(tmp_path):
    scene = psolisa.approximate(cut_out(), 20, effort="fast").scene
    for name in ("a.png", "a.webp", "a.jpg"):
        scene.save(tmp_path / name, 100)
        with Image.open(tmp_path / name) as image:
            corner = image.getpixel((0, 0))
        assert corner == (255, 255, 255) if name == "a.jpg" else corner[3] == 0


def test_bands_leave_no_seams(scene, monkeypatch):
    whole = scene.to_image(200)
    monkeypatch.setattr(raster, "_BAND_PIXELS", 200 * 13)
    assert scene.to_image(200).tobytes() == whole.tobytes()


def test_a_scene_shows_itself_in_a_notebook(scene):
    assert scene._repr_svg_().count("<polygon") == 80


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
@pytest.mark.parametrize("size", [(1, 1), (3, 700), (700, 301), (90_000, 2)])
def test_a_png_reads_back_exactly(mode, size):
    noise = np.random.default_rng(0).integers(0, 256, (*size[::-1], len(mode)), np.uint8)
    data = to_png(Image.fromarray(noise), 300)
    Image.open(io.BytesIO(data)).verify()  # its checksums
    with Image.open(io.BytesIO(data)) as image:
        assert np.array_equal(image, noise)
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
