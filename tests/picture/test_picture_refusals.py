"""Bad input gets one line that names the cause, and nothing else is printed or changed."""

import io
import sys

import numpy as np
import pytest
from picture_fixtures import heic, levels, noise, png, quadrants, saved, tiff
from PIL import Image, ImageFile

from psolisa import limits
from psolisa.errors import PsolisaError, UsageError
from psolisa.picture import load_mask, load_picture

PIXELS = noise(64, 64, 3)
WRITERS = {
    **{
        kind: lambda kind=kind: saved(PIXELS, kind)
        for kind in ("JPEG", "PNG", "WEBP", "AVIF", "GIF", "BMP", "TIFF", "JPEG2000", "PPM", "QOI")
    },
    "progressive": lambda: saved(PIXELS, "JPEG", progressive=True),
    "LZW": lambda: saved(PIXELS, "TIFF", compression="tiff_lzw"),
    "float": lambda: tiff(np.float32(PIXELS / 255), 2, predictor=3),
    "HEIC": lambda: heic(PIXELS),
}


@pytest.fixture(autouse=True)
def nothing_leaks(capfd, recwarn):
    before = Image.MAX_IMAGE_PIXELS
    yield
    assert capfd.readouterr() == ("", "")
    assert not recwarn.list
    assert before == Image.MAX_IMAGE_PIXELS


def refusal(source, error=PsolisaError):
    with pytest.raises(error) as caught:
        load_picture(source, 32, name="it.jpg")
    message = str(caught.value)
    assert "it.jpg" in message
    assert "\n" not in message
    return message


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"hello", "not a picture"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 8 8\n", "PostScript"),
        (b"%PDF-1.7", "PDF"),
        (b'<?xml version="1.0"?>\n<svg/>', "SVG"),
        (b"\xff\x0a\0\0", "JPEG XL"),
    ],
)
def test_what_is_not_a_picture(data, cause):
    assert cause in refusal(data)


def test_paths_that_cannot_be_read(tmp_path):
    assert "No such file" in refusal(tmp_path / "missing.png")
    assert "directory" in refusal(tmp_path)
    assert "null" in refusal("a\0b")
    with pytest.raises(PsolisaError, match=r"missing\.png"):
        load_mask(tmp_path / "missing.png", 4, 4)


@pytest.mark.parametrize("kind", WRITERS)
def test_truncated_files(kind):
    data = WRITERS[kind]()
    for length in (24, len(data) // 2, len(data) * 9 // 10):
        assert "damaged" in refusal(data[:length])


def test_a_truncated_jpeg_is_refused_when_drafted_too():
    data = saved(Image.new("L", (2100, 2100)), "JPEG", progressive=True)
    assert "truncated" in refusal(data[:-20])


def test_truncation_is_refused_whatever_the_caller_told_pillow(monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    data = saved(PIXELS, "JPEG")[:-500]
    assert "truncated" in refusal(data)
    assert "truncated" in refusal(Image.open(io.BytesIO(data)))
    assert ImageFile.LOAD_TRUNCATED_IMAGES


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_loads_or_is_refused(kind):
    original = np.frombuffer(WRITERS[kind](), np.uint8)
    random = np.random.default_rng(1)
    for _ in range(15):
        data = original.copy()
        data[random.integers(-200, 300, 3)] ^= 1 << random.integers(0, 8, 3, np.uint8)
        try:
            pixels = load_picture(data.tobytes(), 32).pixels
        except PsolisaError as error:
            assert str(error).startswith("cannot read the picture: ")
        else:
            assert 0 <= pixels.min() <= pixels.max() <= 1


def test_the_pixel_limit_is_checked_before_decoding():
    for source in (
        png([[0]], 8, 0, size=(20_000, 12_501)),
        tiff(np.float32([[0]]), 1, tags={256: [20_000], 257: [12_501]}),
        np.broadcast_to(np.uint8(0), (12_501, 20_000)),
    ):
        assert "20,000 x 12,501 pixels, past the limit of 250 megapixels" in refusal(source)
    assert "truncated" in refusal(png([[0]], 8, 0, size=(20_000, 12_500))[:-18])


@pytest.mark.parametrize("kind", WRITERS)
def test_our_limit_replaces_pillows(monkeypatch, kind):
    data = WRITERS[kind]()
    with monkeypatch.context() as patch:
        patch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
        patch.setattr(limits, "MAX_INPUT_PIXELS", 64 * 64)
        assert levels(data).shape == (64, 64, 4)
        patch.setattr(limits, "MAX_INPUT_PIXELS", 64 * 64 - 1)
        assert "past the limit" in refusal(data)


def test_heic_names_its_extra(monkeypatch):
    data = heic(quadrants())
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(PsolisaError, match="'heif' extra"):
        load_picture(data, 8)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.zeros(4, np.uint8), "shape"),
        (np.zeros((3, 8, 8), np.uint8), "shape"),
        (np.zeros((4, 4), np.int64), "int64"),
        (np.zeros((4, 4), complex), "complex"),
        (np.array([[0.5, np.nan]]), "NaN"),
        (np.array([[0.5, np.inf]]), "infinity"),
        (np.array([[0.0, 255.0]]), "0 to 255"),
        (np.array([[-0.5, 1.0]]), "-0.5 to 1"),
        ([[0, 1]], "list"),
        (None, "NoneType"),
    ],
)
def test_wrong_objects(source, cause):
    assert cause in refusal(source, UsageError)


def test_no_pixels():
    assert "no pixels" in refusal(np.zeros((0, 4), np.uint8))
    assert "no pixels" in refusal(Image.new("RGB", (4, 0)))


@pytest.mark.parametrize("size", [0, 1.5, limits.MAX_WORKING_SIZE + 1])
def test_wrong_sizes(size):
    with pytest.raises(UsageError, match="size"):
        load_picture(PIXELS, size)
    with pytest.raises(UsageError, match="height"):
        load_mask(PIXELS, 4, size)


def test_an_indexed_png_with_no_palette():
    assert "palette is missing" in refusal(png([[0, 1]], 1, 3))
