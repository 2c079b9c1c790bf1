"""Colour spaces come out as sRGB."""

import zlib

import numpy as np
import pytest
from picture_fixtures import (
    COLOURS,
    D50,
    SRGB_XYZ,
    assert_quadrants,
    grey_ink_profile,
    grey_profile,
    heic,
    levels,
    png,
    quadrants,
    rgb_profile,
    saved,
    tiff,
)
from PIL import Image

from psolisa.picture import load_picture

ROTATED = rgb_profile(np.roll(SRGB_XYZ, -1, axis=0))  # Its red channel shows as green, and so on.
P3_SAMPLE, P3_AS_SRGB = (200, 100, 50), (215, 93, 31)


def flat(colour):
    return np.full((32, 32, len(colour)), colour, np.uint8)


def assert_colour(source, expected, tolerance=1):
    np.testing.assert_allclose(levels(source)[0, 0, : len(expected)], expected, atol=tolerance)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "AVIF", "TIFF", "HEIC"])
def test_an_rgb_profile_is_applied(kind):
    stored = np.roll(quadrants(), -1, axis=2)
    if kind == "HEIC":
        data = heic(stored, icc_profile=ROTATED)
    else:
        data = saved(stored, kind, icc_profile=ROTATED, quality=95)
    assert_quadrants(data, tolerance=3)
    assert load_picture(data, 8).notes == ()


def test_a_profile_applies_to_a_palette_and_keeps_alpha():
    image = Image.fromarray(flat((250, 100, 0, 51)))
    for mode in ("RGBA", "P"):
        assert_colour(saved(image.convert(mode), "PNG", icc_profile=ROTATED), (0, 50, 20, 51))


@pytest.mark.parametrize("profile", [grey_profile(1), rgb_profile(gamma=1)], ids=["grey", "rgb"])
@pytest.mark.parametrize("white", [np.uint8(255), np.uint16(65_535)])
def test_linear_grey_is_brightened(profile, white):
    data = saved(
        np.array([[0, 1, 128, 255]], white.dtype) * (white // 255), "PNG", icc_profile=profile
    )
    assert levels(data)[0, :, :3].tolist() == [[level] * 3 for level in (0, 13, 188, 255)]


def grey_file(kind, level, alpha):
    pixels, linear = flat((level, alpha)), grey_profile(1)
    if kind == "16-bit PNG":
        return png(pixels.astype(int) * 257, 16, 4, iCCP=b"grey\0\0" + zlib.compress(linear))
    if kind == "HEIC":
        return heic(pixels if alpha < 255 else pixels[..., 0], icc_profile=linear)
    if kind == "16-bit TIFF":
        tags = {338: [2], 34675: linear}
        return tiff(pixels.astype(np.uint16) * 257, 1, tags=tags)
    image = Image.fromarray(pixels if alpha < 255 else pixels[..., 0])
    if kind == "palette":
        image, kind = image.convert("RGBA").quantize(), "PNG"
    return saved(image, kind, icc_profile=linear, quality=100)


@pytest.mark.parametrize("alpha", [255, 128])
@pytest.mark.parametrize(
    "kind", ["PNG", "16-bit PNG", "palette", "AVIF", "HEIC", "WEBP", "TIFF", "16-bit TIFF"]
)
def test_a_grey_profile_applies_in_whatever_mode_the_pixels_come(kind, alpha):
    data = grey_file(kind, 64, alpha)
    assert_colour(data, [137 * alpha / 255] * 3 + [alpha])
    assert load_picture(data, 8).notes == ()


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_a_cmyk_profile_is_applied(kind):
    image = Image.new("CMYK", (8, 8), (255, 0, 0, 128))
    assert_colour(saved(image, kind, icc_profile=grey_ink_profile()), (119, 119, 119), 3)


@pytest.mark.parametrize("depth", [8, 16])
def test_lab_tiff(depth):
    light = ((COLOURS / 255 + 0.055) / 1.055) ** 2.4
    x, y, z = np.moveaxis(np.cbrt(light @ SRGB_XYZ / D50), 2, 0)
    lab = np.dstack([116 * y - 16, 500 * (x - y), 200 * (y - z)])
    unit = 2 ** (depth - 8)
    samples = np.rint(np.multiply(lab, [(2**depth - 1) / 100, unit, unit])).astype(int)
    data = tiff(quadrants(samples.astype(f"u{depth // 8}")), 8)
    assert_quadrants(data, tolerance=4)
    assert (levels(data)[-1, -1] == 255).all()


@pytest.mark.parametrize(
    "profile",
    [b"junk", ROTATED[:150], grey_ink_profile(), grey_profile(1)],
    ids=["junk", "cut", "for CMYK", "for grey"],
)
def test_an_unusable_profile_is_ignored_and_noted(profile):
    data = saved(quadrants(), "PNG", icc_profile=profile)
    assert_quadrants(data, COLOURS)
    (note,) = load_picture(data, 8).notes
    assert "ICC" in note


def coded(kind, colour, primaries, curve):
    """A flat picture whose colour space is given as H.273 codes."""
    if kind == "PNG":
        return png(flat(colour), 8, 2, cICP=bytes([primaries, curve, 0, 1]))
    if kind == "HEIC":
        return heic(flat(colour), color_primaries=primaries, transfer_characteristics=curve)
    if kind == "ICC":
        profile = rgb_profile(cicp=b"cicp\0\0\0\0" + bytes([primaries, curve, 0, 1]))
        return saved(flat(colour), "PNG", icc_profile=profile)
    before, box, after = saved(flat(colour), "AVIF", quality=100).partition(b"colrnclx")
    return before + box + bytes([0, primaries, 0, curve]) + after[4:]


@pytest.mark.parametrize("kind", ["PNG", "AVIF", "HEIC"])
def test_display_p3_without_a_profile(kind):
    data = coded(kind, P3_SAMPLE, 12, 13)
    assert_colour(data, P3_AS_SRGB, 3)
    assert load_picture(data, 8).notes == ()


@pytest.mark.parametrize("kind", ["PNG", "AVIF", "HEIC", "ICC"])
@pytest.mark.parametrize(("curve", "name"), [(16, "PQ"), (18, "HLG")])
def test_hdr_keeps_its_midtones_and_warns(kind, curve, name):
    # Both curves put a grey card at 38% of the signal: 26 nits, an eighth of paper white.
    data = coded(kind, (97, 97, 97), 9, curve)
    assert_colour(data, (101, 101, 101), 2)
    (note,) = load_picture(data, 8).notes
    assert f"HDR ({name})" in note
