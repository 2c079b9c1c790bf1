"""What cameras and scanners say only in metadata: Adobe RGB, uneven dpi, a raw file's preview."""

import io
from dataclasses import replace

import numpy as np
import pytest
from picture_fixtures import assert_quadrants, exif, levels, quadrants, rgb_profile, saved, tiff
from picture_writers import RAW_MAKERS, TiffTree, camera_exif, raw
from PIL import Image

from psolisa import approximate
from psolisa.errors import PsolisaError, UsageError
from psolisa.picture import load_picture, looks_like_picture
from psolisa.picture.crop import Crop
from psolisa.system.digests import quick_digest

PRIMARIES = np.uint8([[(255, 0, 0), (0, 192, 0)], [(0, 0, 255), (128, 128, 128)]])
IN_ADOBE_RGB = np.uint8([[(219, 0, 0), (108, 191, 45)], [(0, 0, 250), (127, 127, 127)]])
FINE = {"quality": 100, "subsampling": 0}


def assert_primaries(source):
    """One level of Adobe RGB is several of sRGB, at the edge of its gamut."""
    assert_quadrants(source, PRIMARIES, tolerance=8)


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
@pytest.mark.parametrize("said", [camera_exif(), camera_exif(2, None)], ids=["R03", "2"])
def test_adobe_rgb_named_only_in_exif(kind, said):
    data = saved(quadrants(IN_ADOBE_RGB), kind, exif=said, **FINE if kind == "JPEG" else {})
    assert_primaries(data)
    assert_primaries(Image.open(io.BytesIO(data)))


@pytest.mark.parametrize("bits", [8, 32])
def test_adobe_rgb_in_a_cameras_tiff(bits):
    tree, pixels = TiffTree(), quadrants(IN_ADOBE_RGB)
    said = tree.directory({0xA001: [0xFFFF], 0xA005: [tree.directory({1: b"R03\0"})]})
    samples = pixels if bits == 8 else (pixels / 255).astype("<f4")
    tags = tree.picture(samples.tobytes(), (96, 64), bits=[bits] * 3, reduced=False)
    assert_primaries(tree.finish(tags | {0x8769: [said], 339: [1 if bits == 8 else 3]}))


@pytest.mark.parametrize(
    "options",
    [
        {"exif": camera_exif(1, "R98")},
        {"exif": camera_exif(1, "R03")},
        {"exif": camera_exif(index=None)},
        {"exif": camera_exif()[:40]},
        {"exif": camera_exif(), "icc_profile": rgb_profile()},
    ],
)
def test_other_exif_leaves_the_colours_alone(options):
    assert_quadrants(saved(quadrants(), "JPEG", **options, **FINE), tolerance=2)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "BMP"])
def test_uneven_dpi_is_stretched(kind):
    for stored, dpi in ((quadrants()[::2], (200, 100)), (quadrants()[:, ::3], (100, 300))):
        data = saved(stored, kind, dpi=dpi)
        for source in (data, Image.open(io.BytesIO(data))):
            assert_quadrants(source, tolerance=3)
        (note,) = load_picture(data, 8).notes
        assert "96 x 64" in note
        corner = load_picture(data, 8, crop=Crop((60, 44, 36, 20))).pixels
        assert corner.min() > 0.95


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, 1), (8, 3)])
def test_dpi_belongs_to_the_stored_axes(kind, orientation, turns):
    stored = np.rot90(quadrants(), turns)[::2].copy()
    data = saved(stored, kind, dpi=(200, 100), exif=exif(orientation))
    image = Image.open(io.BytesIO(data))
    for source in (data, image, image):
        assert_quadrants(source, tolerance=3)
    if kind == "TIFF":
        tags = {274: [orientation], 282: [2], 283: [1]}
        assert_quadrants(tiff(np.float32(stored / 255), 2, tags=tags))


def test_uneven_dpi_in_a_jpegs_exif():
    tags = Image.Exif()
    tags.update({282: 200.0, 283: 100.0, 296: 2})
    assert_quadrants(saved(quadrants()[::2], "JPEG", exif=tags), tolerance=3)


def test_uneven_dpi_in_a_drafted_jpeg():
    image = Image.fromarray(np.rot90(quadrants()).copy()).resize((2000, 2250), Image.NEAREST)
    data = saved(image, "JPEG", dpi=(400, 300), exif=exif(6))
    assert load_picture(data, 96).original_size == (3000, 2000)
    difference = levels(data, 96) - levels(quadrants())
    assert np.abs(difference[16::32, 24::48]).max() <= 3


@pytest.mark.parametrize("dpi", [(300, 299), (72, 1), (72, 0)])
def test_dpi_that_is_rounded_or_nonsense_is_ignored(dpi):
    assert_quadrants(saved(quadrants(), "PNG", dpi=dpi))


def test_an_image_that_the_caller_has_stretched_is_left_so():
    image = Image.open(io.BytesIO(saved(quadrants()[::2], "PNG", dpi=(200, 100))))
    assert_quadrants(image.resize((96, 64), Image.NEAREST))


def test_a_scene_that_was_drawn_squashed_resumes_stretched():
    scan = saved(quadrants()[::2], "TIFF", dpi=(200, 100))

    def as_drawn_before(**options):
        scene = approximate(quadrants()[::2], 8, effort="fast", size=32, **options).scene
        return replace(scene, source=quick_digest(scan))

    resumed = approximate(scan, resume=as_drawn_before(), effort="fast").scene
    assert (resumed.picture_size, resumed.crop) == ((96, 64), None)
    with pytest.raises(UsageError, match="wrong proportions"):
        approximate(scan, resume=as_drawn_before(shape="low-poly"))


@pytest.mark.parametrize("maker", RAW_MAKERS)
def test_a_raw_file_gives_its_largest_preview(maker, tmp_path):
    preview = saved(np.rot90(quadrants()).copy(), "JPEG", **FINE)
    (path := tmp_path / "photo.raw").write_bytes(raw(maker, preview, (64, 96), orientation=6))
    assert looks_like_picture(path)
    assert_quadrants(path, tolerance=2)
    (note,) = load_picture(path, 8).notes
    assert "preview inside this camera raw file" in note


@pytest.mark.parametrize("maker", ["DNG", "NEF", "CR2"])
def test_a_preview_in_adobe_rgb(maker):
    preview = saved(quadrants(IN_ADOBE_RGB), "JPEG", **FINE)
    assert_primaries(raw(maker, preview, (96, 64), adobe_rgb=True))


def test_a_preview_that_is_not_a_jpeg():
    assert_quadrants(raw("DNG", np.rot90(quadrants()).tobytes(), (64, 96), orientation=6))


def test_a_raw_file_with_no_preview_is_not_called_damaged():
    for data in (tiff(np.zeros((4, 4), np.uint16), 32803), raw("ORF", b"", (4, 4))):
        with pytest.raises(PsolisaError, match="camera raw file with no preview"):
            load_picture(data, 8)


def test_a_tiff_that_starts_with_a_thumbnail():
    tree = TiffTree()
    page = tree.directory(tree.picture(quadrants().tobytes(), (96, 64), reduced=False))
    data = tree.finish(tree.picture(bytes(6), (2, 1)), page)
    assert_quadrants(data)
    assert load_picture(data, 8).notes == ()
