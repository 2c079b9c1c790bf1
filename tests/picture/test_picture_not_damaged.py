"""Files whose pixels are whole are read, and a kind that we lack is not called damaged."""

import struct
import zlib

import numpy as np
import pytest
from picture_fixtures import (
    COLOURS,
    exif,
    levels,
    noise,
    png,
    png_chunk,
    quadrants,
    rgb_profile,
    saved,
    tiff,
)
from picture_writers import apple_png
from PIL import Image, PngImagePlugin

from psolisa import limits
from psolisa.errors import PsolisaError
from psolisa.picture import load_picture

JPEGS = [
    {},
    {"optimize": True},
    {"progressive": True},
    {"restart_marker_rows": 1},
    {"restart_marker_blocks": 3, "progressive": True},
]
CHUNKS = {
    "tEXt": b"Comment\0hello",
    "zTXt": b"Comment\0\0" + zlib.compress(b"hello"),
    "iTXt": b"Comment\0\0\0\0\0hello",
    "tIME": bytes(7),
    "bKGD": bytes(6),
    "sBIT": b"\x08" * 3,
    "gAMA": struct.pack(">I", 45_455),
    "cHRM": bytes(32),
    "sRGB": b"\0",
    "prVt": b"anything",
}
VISIBLE_CHUNKS = {
    "pHYs": struct.pack(">IIB", 72, 72, 1),
    "iCCP": b"sRGB\0\0" + zlib.compress(rgb_profile()),
    "cICP": b"\1\x0d\0\1",
    "eXIf": exif(1)[6:],
    "tRNS": bytes(6),
}
PLAIN = png(COLOURS, 8, 2)
AFTER_HEADER, BEFORE_END = 33, -12


def refusal(data):
    with pytest.raises(PsolisaError) as caught:
        load_picture(data, 8)
    return str(caught.value)


def inserted(chunk, at=AFTER_HEADER):
    return PLAIN[:at] + chunk + PLAIN[at:]


@pytest.mark.parametrize("options", JPEGS, ids=str)
@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_a_jpeg_that_lacks_only_its_end_marker(mode, options):
    for pixels in (noise(40, 50, 3), quadrants()):
        data = saved(Image.fromarray(pixels).convert(mode), "JPEG", **options)
        for ending in (b"", b"\xff", bytes(100)):
            assert np.array_equal(levels(data[:-2] + ending), levels(data))


def test_a_drafted_jpeg_that_lacks_only_its_end_marker():
    data = saved(Image.fromarray(COLOURS[..., 0]).resize((2100, 2000)), "JPEG", progressive=True)
    assert np.array_equal(levels(data[:-2], 32), levels(data, 32))


@pytest.mark.parametrize("options", JPEGS, ids=str)
def test_a_jpeg_that_lacks_more_is_refused(options):
    data = saved(noise(144, 16, 3), "JPEG", **options)
    markers = [at for at in range(300, len(data) - 2) if data[at] == 0xFF and data[at + 1]]
    for length in (*markers, *range(300, len(data) - 4, 97), len(data) - 4):
        assert "truncated" in refusal(data[:length]), length


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
@pytest.mark.parametrize("restarts", [0, 1])
def test_a_jpeg_whose_end_marker_comes_early_is_refused(mode, restarts):
    pixels = noise(144, 48, 3)
    data = saved(Image.fromarray(pixels).convert(mode), "JPEG", restart_marker_rows=restarts)
    assert "truncated" in refusal(data[: len(data) // 2] + data[-2:])


@pytest.mark.parametrize("options", JPEGS, ids=str)
def test_a_whole_jpeg_may_end_in_the_grey_of_missing_pixels(options):
    pixels = noise(64, 48, 3)
    pixels[32:] = 128
    assert (levels(saved(pixels, "JPEG", **options))[-1, -1, :3] == 128).all()


def test_a_jpeg_with_malformed_metadata():
    data = saved(noise(40, 50, 3), "JPEG")
    faults = {0xE0: b"JFIF\0", 0xE2: b"ICC_PROFILE\0", 0xEE: b"Adobe"}
    for kind, body in (faults | {0xED: b"Photoshop 3.0\x008BIM\4\4"}).items():
        faulty = data[:2] + struct.pack(">BBH", 0xFF, kind, len(body) + 2) + body + data[2:]
        assert np.array_equal(levels(faulty), levels(data))
        assert "truncated" in refusal(faulty[:-50])


def test_a_jpeg_whose_second_half_is_zeros_is_refused():
    data = saved(noise(64, 64, 3), "JPEG", progressive=True)
    assert "truncated" in refusal(data[:-200] + bytes(5000))


@pytest.mark.parametrize("name", CHUNKS | VISIBLE_CHUNKS)
def test_a_bad_checksum_on_metadata(name):
    bad = png_chunk(name.encode(), (CHUNKS | VISIBLE_CHUNKS)[name])[:-4] + bytes(4)
    for at in (AFTER_HEADER, BEFORE_END):
        assert np.array_equal(levels(inserted(bad, at)), levels(PLAIN))
    assert len(load_picture(inserted(bad), 8).notes) == (name in VISIBLE_CHUNKS)


@pytest.mark.parametrize("name", CHUNKS | VISIBLE_CHUNKS)
def test_malformed_metadata(name):
    for body in (b"", b"x\0\7"):
        for at in (AFTER_HEADER, BEFORE_END):
            data = inserted(png_chunk(name.encode(), body), at)
            assert np.array_equal(levels(data), levels(PLAIN))


def test_sound_metadata_outlives_a_bad_comment():
    chunks = {"eXIf": exif(6)[6:], "tRNS": b"\0\xff" * 3, "iCCP": VISIBLE_CHUNKS["iCCP"]}
    data = png(COLOURS, 8, 2, tEXt=CHUNKS["tEXt"], **chunks)
    assert np.array_equal(levels(data.replace(b"hello", b"jello")), levels(data))
    assert "damaged" in refusal(data.replace(b"hello", b"jello")[:-20])
    assert "damaged" in refusal(data.replace(b"IHDR\0\0\0\2", b"IHDR\0\0\0\1"))


@pytest.mark.parametrize(
    ("name", "start"), [(b"zTXt", b"a\0\0"), (b"iTXt", b"a\0\1\0\0\0"), (b"iCCP", b"a\0\0")]
)
def test_large_metadata_is_read_up_to_our_limit(monkeypatch, name, start):
    pillows = PngImagePlugin.MAX_TEXT_CHUNK
    chunk = png_chunk(name, start + zlib.compress(rgb_profile() + bytes(3_000_000)))
    for at in (AFTER_HEADER, BEFORE_END):
        assert np.array_equal(levels(inserted(chunk, at)), levels(PLAIN))
    monkeypatch.setattr(limits, "MAX_METADATA_BYTES", 2_000_000)
    assert "metadata is past the limit of 2 MB" in refusal(inserted(chunk))
    assert pillows == PngImagePlugin.MAX_TEXT_CHUNK


def test_apples_png():
    assert np.array_equal(levels(apple_png(quadrants())), levels(quadrants()))
    premultiplied = np.uint8([[(50, 20, 1, 51), (200, 40, 30, 255), (0, 0, 0, 0)]])
    assert np.array_equal(levels(apple_png(premultiplied)), premultiplied)
    assert "damaged" in refusal(apple_png(noise(20, 20, 4))[:-200])


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2"])
@pytest.mark.parametrize("space", [1, 2, 5, 8], ids=["grey", "RGB", "CMYK", "Lab"])
def test_tiff_with_extra_channels(space, dtype):
    inks = np.dstack([255 - COLOURS, np.zeros((2, 2), np.uint8)])
    lab = np.array([[(130, 40, 20), (200, -30, 30)], [(70, 10, -40), (255, 0, 0)]])
    colours = {1: COLOURS[..., :1], 2: COLOURS, 5: inks, 8: lab}[space].astype(int)
    alpha, scale = np.array([[255, 153], [0, 204]])[..., None], 1 if dtype == "u1" else 257
    opaque = levels(tiff(colours.astype(np.uint8), space))
    for kinds in ([], [0], [1], [2], [0, 0, 0, 0], [1, 0], [0, 2]):
        stored = colours * alpha / 255 if 1 in kinds else colours
        extras = [alpha if kind else 255 - alpha for kind in kinds]
        samples = np.rint(np.dstack([stored, *extras]) * scale).astype(int).astype(dtype)
        expected = opaque * alpha / 255 if any(kinds) else opaque
        for layout in ({}, {"planar": True}, {"predictor": 2, "tiled": True}):
            data = tiff(samples, space, tags={338: kinds} if kinds else {}, **layout)
            np.testing.assert_allclose(levels(data), expected, atol=2, err_msg=f"{kinds} {layout}")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (tiff(COLOURS, 2, tags={259: [50002]}), "compression 50002"),
        (tiff(COLOURS, 2, tags={259: [50001]}), "compression 50001"),
        (tiff(COLOURS, 32845), "colour space"),
        (tiff(COLOURS, 5), "inks other than CMYK"),
        (tiff(COLOURS, 2, tags={258: [10] * 3}), "10-bit"),
        (saved(COLOURS, "JPEG").replace(b"\xc0\0\x11\x08", b"\xc1\0\x11\x0c"), "12-bit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unsupported_kind_is_named(data, cause):
    assert cause in refusal(data)
    assert "damaged" not in refusal(data)
