"""Photoshop files give the picture that Photoshop shows."""

import io
import struct

import numpy as np
import pytest
from picture_fixtures import COLOURS, SRGB_XYZ, levels, noise, rgb_profile, tiff
from picture_writers import (
    BITMAP,
    CMYK,
    DUOTONE,
    GREY,
    INDEXED,
    LAB,
    MULTICHANNEL,
    NO_MERGED_PICTURE,
    RGB,
    psd,
)
from PIL import Image

from psolisa.errors import PsolisaError
from psolisa.picture import cicp, load_picture

LAB_COLOURS = np.uint8([[(128, 170, 150), (200, 100, 160)], [(70, 140, 90), (255, 128, 128)]])
# For each mode: the stored samples, the stored white, and a file of another kind that shows them.
MODES = {
    GREY: (COLOURS[..., :1], [255], COLOURS[..., 0]),
    RGB: (COLOURS, [255] * 3, COLOURS),
    CMYK: (np.dstack([COLOURS, np.full((2, 2), 255, np.uint8)]), [255] * 4, COLOURS),
    LAB: (LAB_COLOURS, [255, 128, 128], tiff(LAB_COLOURS ^ np.uint8([0, 128, 128]), 8)),
}
KINDS = [*((mode, depth) for mode in MODES for depth in (8, 16)), (GREY, 32), (RGB, 32)]
ALPHA = np.array([[255, 128], [0, 204]])[..., None]


def deep(samples, mode, depth):
    """Colours from 0 to 255, as a file of this depth holds them."""
    if depth == 32:
        return np.float32(cicp.srgb_to_linear(np.divide(samples, 255)))
    scale = 1 if depth == 8 else [257, 256, 256] if mode == LAB else 257
    return np.multiply(samples, scale, dtype=int).astype(f"u{depth // 8}")


def with_channel(colours, values):
    white = 1 if colours.dtype.kind == "f" else np.iinfo(colours.dtype).max
    return np.dstack([colours, (values * white / 255).astype(colours.dtype)])


def assert_shows(data, mode, alpha=255, tolerance=0):
    expected = levels(MODES[mode][2]) * alpha / 255
    np.testing.assert_allclose(levels(data), expected, atol=tolerance, rtol=0)
    assert load_picture(data, 8).notes == ()


@pytest.mark.parametrize(("mode", "depth"), KINDS)
def test_saved_selections_are_not_transparency(mode, depth):
    merged = deep(MODES[mode][0], mode, depth)
    for compression in range(3):
        for version in (1, 2):
            assert_shows(psd(merged, mode, version=version, compression=compression), mode)
        merged = with_channel(merged, ALPHA)
    layer = with_channel(deep(MODES[mode][0], mode, depth), ALPHA * 0 + 255)
    assert_shows(psd(merged, mode, layers=[layer]), mode)


@pytest.mark.parametrize(("mode", "depth"), KINDS)
def test_translucent_colours_lose_the_white_behind_them(mode, depth):
    colours, white = (deep(samples, mode, depth) for samples in MODES[mode][:2])
    blend = colours * (ALPHA / 255) + white * (1 - ALPHA / 255) + (depth < 32) / 2
    merged, layer = with_channel(blend.astype(colours.dtype), ALPHA), with_channel(colours, ALPHA)
    for version, stored in ((1, merged), (2, with_channel(merged, 255 - ALPHA))):
        data = psd(stored, mode, layers=[layer], transparent=True, version=version)
        assert_shows(data, mode, ALPHA, tolerance=2)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("transparent", [False, True])
def test_a_layer_that_cannot_be_parsed_leaves_the_merged_picture(version, transparent):
    merged = with_channel(COLOURS, ALPHA)
    data = psd(merged, layers=[merged], transparent=transparent, version=version)
    assert (odd := data.replace(b"8BIMnorm", b"8BIMmron")) != data  # as ImageMagick can write it
    assert np.array_equal(levels(odd), levels(data))


def test_a_channel_numbered_zero_is_transparency():
    merged = with_channel(np.full_like(COLOURS, 255), ALPHA)
    for number, alpha in ((0, ALPHA), (5, 255)):
        data = psd(merged, resources={1053: number.to_bytes(4)})
        assert (levels(data) == alpha).all()


@pytest.mark.parametrize(("mode", "depth"), KINDS)
def test_layers_stand_in_for_a_missing_merged_picture(mode, depth):
    colours = deep(MODES[mode][0], mode, depth)
    lower, upper = with_channel(colours[::-1], ALPHA * 0 + 255), with_channel(colours, ALPHA)
    data = psd(colours[::-1], mode, layers=[upper], resources=NO_MERGED_PICTURE)
    assert_shows(data, mode, ALPHA, tolerance=1)
    cover = with_channel(colours, ALPHA * 0 + 255)
    assert_shows(psd(colours * 0, mode, layers=[lower, cover], version=2), mode)


def test_adjustments_without_a_merged_picture_are_noted(monkeypatch):
    layers = [with_channel(COLOURS, ALPHA * 0 + 255), np.zeros((0, 0, 4), np.uint8)]
    options = {"layers": layers, "resources": NO_MERGED_PICTURE}
    inverted = psd(COLOURS * 0, blocks={b"nvrt": b""}, **options)
    assert np.array_equal(levels(inverted)[..., :3], 255 - COLOURS)
    assert "may look different" in load_picture(inverted, 8).notes[0]

    monkeypatch.setattr("psd_tools.composite._compat.HAS_SCIPY", False)
    curve = struct.pack(">BHIH4H2x", 0, 4, 1, 2, 255, 0, 0, 255) + b"\0"
    curved = psd(COLOURS * 0, blocks={b"curv": curve}, **options)
    assert np.array_equal(levels(curved)[..., :3], COLOURS)
    assert "were left out" in load_picture(curved, 8).notes[0]


def test_indexed_colours_and_their_transparent_one():
    palette = np.pad(COLOURS.reshape(4, 3), ((0, 252), (0, 0))).T.tobytes()
    indices = with_channel(np.uint8([[[0], [1]], [[2], [3]]]), ALPHA)
    assert_shows(psd(indices, INDEXED, palette=palette), RGB)
    keyed = psd(indices, INDEXED, palette=palette, resources={1047: b"\0\0"})
    assert_shows(keyed, RGB, np.array([[0, 255], [255, 255]])[..., None])


def test_a_bitmap():
    inked = noise(3, 11, 1) > 127
    assert np.array_equal(levels(psd(inked, BITMAP, compression=1))[..., :1], 255 * ~inked)


@pytest.mark.parametrize("mode", [DUOTONE, MULTICHANNEL])
def test_inks_are_read_as_grey_with_a_note(mode):
    data = psd(COLOURS[..., :1], mode)
    assert np.array_equal(levels(data), levels(COLOURS[..., 0]))
    assert "grey" in load_picture(data, 8).notes[0]


@pytest.mark.parametrize(("depth", "gamma"), [(8, None), (16, None), (32, None), (32, 1)])
def test_the_profile_is_applied(depth, gamma):
    profile = rgb_profile(SRGB_XYZ[::-1], gamma)
    data = psd(deep(COLOURS[..., ::-1], RGB, depth), resources={1039: profile})
    assert_shows(data, RGB, tolerance=1)


def test_a_file_that_pillow_has_opened_is_noted():
    image = Image.open(io.BytesIO(psd(with_channel(COLOURS, ALPHA))))
    assert "Give its path" in load_picture(image, 8).notes[0]


def test_light_above_white_is_noted():
    assert "HDR" in load_picture(psd(np.float32([[[0, 0.5, 4]]])), 8).notes[0]


def test_pixels_that_are_not_square():
    stated = {1064: struct.pack(">Id", 2, 2.0)}
    resolution = {1005: struct.pack(">IHHIHH", 200 << 16, 1, 1, 100 << 16, 1, 1)}
    for resources, size in ((stated, (4, 2)), (resolution, (2, 4))):
        assert load_picture(psd(COLOURS, resources=resources), 8).original_size == size


@pytest.mark.parametrize("compression", range(3))
def test_a_truncated_file_is_refused_quietly(compression, capfd):
    data = psd(noise(9, 9, 4), layers=[noise(9, 9, 4)], compression=compression)
    for length in (20, 60, len(data) - 100, len(data) - 6):
        with pytest.raises(PsolisaError, match="truncated or damaged"):
            load_picture(data[:length], 8)
    assert capfd.readouterr() == ("", "")
