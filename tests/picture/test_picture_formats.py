"""Every kind of file gives the pixels that were saved."""

import io
import struct

import numpy as np
import pytest
from picture_fixtures import (
    COLOURS,
    assert_quadrants,
    exif,
    heic,
    levels,
    noise,
    png,
    quadrants,
    saved,
    tiff,
)
from PIL import Image

from psolisa.picture import load_picture

GREYS = np.array([[0, 64], [180, 255]], np.uint8)
GREYS_AS_RGB = GREYS[..., None].repeat(3, axis=2)
# How a camera stores an upright picture under each EXIF orientation.
STORED = {
    1: lambda a: a,
    2: np.fliplr,
    3: lambda a: np.rot90(a, 2),
    4: np.flipud,
    5: lambda a: a.swapaxes(0, 1),
    6: np.rot90,
    7: lambda a: np.rot90(a, 2).swapaxes(0, 1),
    8: lambda a: np.rot90(a, -1),
}


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("PNG", {}),
        ("BMP", {}),
        ("TIFF", {}),
        ("TIFF", {"compression": "tiff_lzw"}),
        ("TIFF", {"big_tiff": True}),
        ("WEBP", {"lossless": True}),
        ("JPEG2000", {}),
        ("PPM", {}),
        ("QOI", {}),
        ("ICO", {"sizes": [(90, 60)]}),
    ],
)
def test_lossless_files_shrink_to_the_same_pixels(kind, options):
    pixels = noise(60, 90, 3)
    picture = load_picture(saved(pixels, kind, **options), 40)
    assert np.array_equal(picture.pixels, load_picture(pixels, 40).pixels)
    assert (picture.notes, picture.original_size) == ((), (90, 60))


@pytest.mark.parametrize(
    ("kind", "mode", "options"),
    [
        ("JPEG", "RGB", {}),
        ("JPEG", "RGB", {"progressive": True}),
        ("JPEG", "CMYK", {}),
        ("TIFF", "CMYK", {"compression": "jpeg"}),
        ("TIFF", "YCbCr", {"compression": "jpeg"}),
        ("WEBP", "RGB", {}),
        ("AVIF", "RGB", {}),
        ("GIF", "RGB", {}),
    ],
)
def test_lossy_files(kind, mode, options):
    image = Image.fromarray(quadrants()).convert(mode)
    assert_quadrants(saved(image, kind, quality=95, **options), tolerance=3)


def test_heic():
    assert_quadrants(heic(quadrants()), tolerance=3)


def test_psd():
    header = b"8BPS" + struct.pack(">H6xHIIHH14x", 1, 3, 64, 96, 8, 3)
    assert_quadrants(header + quadrants().transpose(2, 0, 1).tobytes())


def test_a_phones_mpo_is_one_picture():
    data = saved(quadrants(), "MPO", save_all=True, append_images=[Image.new("RGB", (8, 8))])
    assert_quadrants(data, tolerance=3)
    assert load_picture(data, 8).notes == load_picture(Image.open(io.BytesIO(data)), 8).notes == ()


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP", "AVIF", "TIFF"])
def test_the_first_frame_is_used_and_noted(kind):
    data = saved(quadrants(), kind, save_all=True, append_images=[Image.new("RGB", (96, 64))])
    assert_quadrants(data, tolerance=3)
    (note,) = load_picture(data, 8).notes
    assert "first frame" in note


@pytest.mark.parametrize("depth", [1, 2, 4, 8, 16])
def test_grey_png_and_its_transparent_value(depth):
    top = 2**depth - 1
    samples = np.array([[0, 1, top // 3, top]])
    grey = samples * 255 // top
    assert np.array_equal(levels(png(samples, depth, 0))[..., 1], grey)
    keyed = levels(png(samples, depth, 0, tRNS=struct.pack(">H", 1)))
    assert np.array_equal(keyed[..., 3], 255 * (samples != 1))
    assert np.array_equal(keyed[..., 0], grey * (samples != 1))


@pytest.mark.parametrize("depth", [1, 2, 4, 8])
def test_palette_png_with_alpha(depth):
    data = png([[0, 1]], depth, 3, PLTE=bytes([250, 100, 0, 1, 2, 3]), tRNS=bytes([51]))
    assert levels(data).tolist() == [[[50, 20, 0, 51], [1, 2, 3, 255]]]


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(
    ("colour_type", "sample", "expected"),
    [
        (2, [250, 100, 5], [250, 100, 5, 255]),
        (4, [100, 51], [20, 20, 20, 51]),
        (6, [250, 100, 5, 51], [50, 20, 1, 51]),
    ],
)
def test_colour_and_alpha_png(depth, colour_type, sample, expected):
    samples = np.array([[sample]]) * (2**depth - 1) // 255
    assert levels(png(samples, depth, colour_type)).tolist() == [[expected]]


@pytest.mark.parametrize("depth", [8, 16])
def test_a_transparent_colour_matches_to_the_last_bit(depth):
    key = np.array([200, 100, 50]) << (depth - 8)
    data = png([[key, key ^ [0, 0, 1]]], depth, 2, tRNS=struct.pack(">3H", *key))
    assert levels(data)[0, :, 3].tolist() == [0, 255]
    assert levels(Image.open(io.BytesIO(data)))[0, 0, 3] == 0


@pytest.mark.parametrize("kind", ["PNG", "WEBP", "AVIF", "TIFF", "GIF", "HEIC"])
def test_a_cut_out_stays_one(kind):
    pixels = quadrants(np.dstack([COLOURS, np.uint8([[255, 0], [0, 255]])]))
    data = heic(pixels) if kind == "HEIC" else saved(pixels, kind, quality=95)
    expected = [[(200, 40, 30, 255), (0, 0, 0, 0)], [(0, 0, 0, 0), (255, 255, 255, 255)]]
    np.testing.assert_allclose(levels(data)[16::32, 24::48], expected, atol=3)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "PPM", "JPEG2000"])
def test_sixteen_bit_grey_is_not_white(kind):
    assert_quadrants(saved(quadrants(GREYS).astype(np.uint16) * 257, kind), GREYS_AS_RGB)


def test_sixteen_bit_grey_that_is_nearly_black_is_noted():
    (note,) = load_picture(png([[0, 700]], 16, 0), 8).notes
    assert "700 of 65,535" in note


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2", "<f2", "<f4", ">f4", "<f8"])
def test_tiff_layouts(dtype, channels):
    pixels = noise(50, 90, channels)
    is_float = "f" in dtype
    samples = (pixels / 255 if is_float else pixels * np.uint16(257)).astype(dtype)
    alpha = {} if channels % 2 else {338: [2]}
    for layout in (
        {},
        {"planar": channels > 1},
        {"predictor": 1, "tiled": True},
        {"predictor": 3 if is_float else 2},
        {"predictor": 3 if is_float else 2, "planar": channels > 1, "tiled": True},
    ):
        data = tiff(samples, 1 if channels < 3 else 2, tags=alpha, **layout)
        assert np.array_equal(levels(data), levels(pixels)), layout


def test_float_tiff_as_libtiff_writes_it():
    samples = np.float32(quadrants(GREYS) / 255)
    data = saved(samples, "TIFF", compression="tiff_lzw", tiffinfo={317: 3})
    assert_quadrants(data, GREYS_AS_RGB)


@pytest.mark.parametrize(("dtype", "scale"), [("f4", 1), ("i4", 1), ("i4", 257), ("f4", 257)])
def test_white_is_guessed_and_noted_where_a_file_does_not_state_it(dtype, scale):
    samples = quadrants(GREYS).astype(dtype) * scale
    for source in (saved(samples, "TIFF"), Image.fromarray(samples)):
        assert_quadrants(source, GREYS_AS_RGB)
        assert f"{255 * scale} was assumed" in load_picture(source, 8).notes[0]


def test_float_highlights_are_clipped_with_a_warning():
    data = tiff(np.float32([[0.2, 0.4, 900, np.nan]]), 1)
    assert levels(data)[0, :, 0].tolist() == [51, 102, 255, 0]
    undefined, clipped = load_picture(data, 8).notes
    assert "NaN" in undefined
    assert "HDR" in clipped


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2"])
def test_tiff_in_which_zero_is_white(dtype):
    samples = ((255 - quadrants(GREYS)) * np.uint16(257)).astype(dtype)
    assert_quadrants(tiff(samples, 0), GREYS_AS_RGB)


def test_twelve_bit_tiff():
    data = tiff(np.uint8([[0xFF, 0xF3, 0x33]]), 1, tags={256: [2], 258: [12]})
    assert levels(data)[0, :, 0].tolist() == [255, 51]


@pytest.mark.parametrize("samples", [np.uint8([50, 20, 0, 51]), np.float32([50, 20, 0, 51]) / 255])
def test_premultiplied_tiff_is_not_multiplied_again(samples):
    data = tiff(samples.reshape(1, 1, 4), 2, tags={338: [1]})
    assert levels(data).tolist() == [[[50, 20, 0, 51]]]


def test_the_preview_of_a_raw_file_is_noted():
    (note,) = load_picture(tiff(quadrants(), 2, tags={254: [1], 330: [8]}), 8).notes
    assert "preview" in note


@pytest.mark.parametrize("orientation", STORED)
def test_orientation_is_applied_once(orientation):
    stored = np.ascontiguousarray(STORED[orientation](quadrants()))
    for kind in ("JPEG", "PNG", "WEBP", "AVIF", "TIFF"):
        data = saved(stored, kind, exif=exif(orientation))
        assert load_picture(data, 8).original_size == (96, 64)
        image = Image.open(io.BytesIO(data))
        for source in (data, image, image):
            assert_quadrants(source, tolerance=4)
    assert_quadrants(heic(stored, exif=exif(orientation)), tolerance=4)
    assert_quadrants(tiff(np.float32(stored / 255), 2, tags={274: [orientation]}))


@pytest.mark.parametrize("orientation", STORED)
def test_orientation_does_not_change_how_a_picture_shrinks(orientation):
    pixels = noise(700, 40, 3)
    data = saved(STORED[orientation](pixels), "PNG", exif=exif(orientation))
    assert np.array_equal(levels(data, 600), levels(pixels, 600))


@pytest.mark.parametrize("metadata", [exif(0), exif(9), b"Exif\0\0junk", exif(6)[:18]])
def test_broken_orientation_is_ignored(metadata):
    assert_quadrants(saved(quadrants(), "JPEG", exif=metadata), tolerance=3)
