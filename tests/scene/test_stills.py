from xml.etree import ElementTree

import pytest
from pictures import cut_out, landscape
from PIL import Image
from renderers import image_psnr

import psolisa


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


def test_a_scene_shows_itself_in_a_notebook(scene):
    assert scene._repr_svg_().count("<polygon") == 80
