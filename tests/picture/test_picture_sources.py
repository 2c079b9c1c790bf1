"""Paths, pipes, images and arrays; shrinking; masks."""

import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from picture_fixtures import (
    assert_quadrants,
    exif,
    levels,
    noise,
    quadrants,
    rgb_profile,
    saved,
)
from PIL import Image, ImageCms
from systems import windows_lacks

from psolisa.picture import jpeg, load_mask, load_picture, looks_like_picture


@pytest.mark.parametrize("name", ["a b.png", "100%d [1].png", "猫 кот.png", "wrong.jpg", "bare"])
def test_a_file_is_known_by_its_content(tmp_path, name):
    path = tmp_path / name
    path.write_bytes(saved(quadrants(), "PNG"))
    assert looks_like_picture(path)
    assert_quadrants(path)
    assert_quadrants(str(path))


@windows_lacks("mkfifo")
def test_a_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    assert looks_like_picture(path)
    data = saved(quadrants(), "TIFF")
    threading.Thread(target=path.write_bytes, args=[data], daemon=True).start()
    assert_quadrants(path)


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("empty.JPG", b"", True),
        ("damaged.jpg", b"<html>Not found</html>", True),
        ("unsupported", b"\xff\x0a", True),
        ("._photo.jpg", b"\0\x05\x16\x07\0\2\0\0", False),
        ("notes.txt", b"BMW and other cars, one to a line", False),
        ("clip.mp4", b"\0\0\0\x18ftypisom", False),
        ("drawing.svg", b"<svg/>", False),
        ("empty", b"", False),
    ],
)
def test_looks_like_picture(tmp_path, name, data, expected):
    (tmp_path / name).write_bytes(data)
    assert looks_like_picture(tmp_path / name) is expected


def test_a_folder_is_no_picture(tmp_path):
    (tmp_path / "album.jpg").mkdir()
    assert not looks_like_picture(tmp_path / "album.jpg")


@pytest.mark.parametrize("shape", [(9, 7), (9, 7, 1), (9, 7, 2), (9, 7, 3), (9, 7, 4)])
@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2", "f2", "f4", "f8", "bool"])
def test_arrays(shape, dtype):
    pixels = noise(*shape) if dtype != "bool" else noise(*shape) // 128 * 255
    array = (pixels * np.uint16(257) if "u" in dtype else pixels / 255).astype(dtype, order="F")
    array.flags.writeable = False
    planes = np.atleast_3d(pixels) / 255
    alpha = np.ones((9, 7, 1)) if planes.shape[2] % 2 else planes[..., -1:]
    colour = planes[..., :3] if planes.shape[2] > 2 else planes[..., [0, 0, 0]]
    loaded = load_picture(array, 9).pixels
    assert loaded.dtype == np.float32
    np.testing.assert_allclose(loaded, np.dstack([colour * alpha, alpha]), atol=0.5 / 255)


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "La", "P", "PA", "RGB", "RGBA", "RGBa", "RGBX", "CMYK", "YCbCr", "HSV"]
)
def test_an_image_of_any_mode_is_read_and_left_alone(mode):
    greys = np.uint8([[0, 255], [255, 0]])
    image = Image.fromarray(quadrants(greys)).convert("LA" if mode == "La" else "RGB").convert(mode)
    image.info["note"] = "mine"
    before = image.copy()
    assert_quadrants(image, np.dstack([greys] * 3))
    assert image == before


def test_an_image_stays_on_its_frame():
    frames = [Image.new("RGB", (4, 4), colour) for colour in ("red", "blue")]
    image = Image.open(io.BytesIO(saved(frames[0], "GIF", save_all=True, append_images=frames[1:])))
    image.seek(1)
    picture = load_picture(image, 4)
    assert picture.pixels[0, 0].tolist() == [0, 0, 1, 1]
    assert "frame 2" in picture.notes[0]
    assert image.tell() == 1


@pytest.mark.parametrize(
    ("shape", "size", "expected"),
    [
        ((1, 1), 256, (1, 1)),
        ((2, 3000), 256, (1, 256)),
        ((3000, 2), 256, (256, 1)),
        ((1, 200_000), 3, (1, 3)),
        ((200_000, 1), 3, (3, 1)),
        ((30, 20), 256, (30, 20)),
        ((427, 640), 256, (171, 256)),
        ((427, 640), 1, (1, 1)),
    ],
)
def test_sizes_and_flat_colour(shape, size, expected):
    picture = load_picture(np.full((*shape, 4), (255, 51, 0, 255), np.uint8), size)
    assert picture.pixels.shape == (*expected, 4)
    assert picture.original_size == shape[::-1]
    assert (picture.pixels == np.float32([1, 0.2, 0, 1])).all()


def test_shrinking_in_strips_matches_one_lanczos_pass():
    pixels = noise(1500, 3100, 3)
    whole = Image.fromarray(pixels).resize((700, 339), Image.Resampling.LANCZOS)
    assert np.abs(levels(pixels, 700)[..., :3] - whole).max() <= 1


def test_hidden_colour_has_no_effect_and_colour_stays_under_alpha():
    pixels = noise(60, 60, 4)
    pixels[..., 3] = quadrants(np.uint8([[255, 0], [0, 255]]))[:60, :60]
    loaded = load_picture(pixels, 37).pixels
    assert np.array_equal(loaded, load_picture(pixels * (pixels[..., 3:] > 0), 37).pixels)
    assert (loaded[..., :3] <= loaded[..., 3:]).all()
    assert (loaded[0, -1] == 0).all()


@pytest.fixture(scope="module")
def large_photo():
    """Large enough to be drafted, with sides that are no multiple of eight."""
    return Image.fromarray(noise(60, 70, 3)).resize((2201, 1897), Image.Resampling.BICUBIC)


@pytest.mark.parametrize(("orientation", "size"), [(1, 500), (3, 128), (6, 128), (8, 256)])
def test_a_drafted_jpeg_is_close_to_a_full_decode(large_photo, orientation, size):
    data = saved(large_photo, "JPEG", quality=90, exif=exif(orientation))
    drafted, full = load_picture(data, size), load_picture(Image.open(io.BytesIO(data)), size)
    assert drafted.original_size == full.original_size
    assert 0 < np.sqrt(np.mean((drafted.pixels - full.pixels)[..., :3] ** 2)) < 2 / 255


@pytest.mark.parametrize(
    "options", [{}, {"subsampling": 0}, {"subsampling": 1}, {"restart_marker_rows": 1}]
)
def test_skipping_progressive_detail_changes_nothing(large_photo, options):
    data = saved(large_photo, "JPEG", progressive=True, **options)
    assert np.array_equal(levels(data, 128), levels(saved(large_photo, "JPEG", **options), 128))
    assert len(jpeg._without_detail(data, {1})) < 0.9 * len(data)


def test_a_mask_is_stretched_brightness():
    colours = np.uint8([[(255, 255, 255, 255), (255, 255, 255, 0)], [(0, 255, 0, 255), (255,) * 4]])
    colours[1, 1, 3] = 51
    for width, height in ((20, 300), (300, 20), (96, 64)):
        mask = load_mask(saved(quadrants(colours), "PNG"), width, height)
        assert (mask.shape, mask.dtype) == ((height, width), np.float32)
        assert (mask.min(), mask.max()) == (0, 1)
        np.testing.assert_allclose(mask[:: height - 1, :: width - 1], [[1, 0], [0.587, 0.2]], 1e-6)


@pytest.mark.parametrize(
    ("kind", "plugin", "profile"),
    [
        ("PNG", "Png", None),
        ("JPEG", "Jpeg", rgb_profile()),
        ("JPEG", "Jpeg", ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()),
    ],
    ids=["no profile", "sRGB", "Little CMS sRGB"],
)
def test_an_ordinary_picture_imports_one_plugin(kind, plugin, profile):
    program = (
        "import sys; from psolisa.picture import load_picture;"
        "load_picture(sys.stdin.buffer.read(), 8);"
        "print(*(m for m in sys.modules if m.endswith(('Plugin', 'ImageCms', 'heif')"
        " + ('psd_tools', '_repair', 'previews'))))"
    )
    result = subprocess.run(
        [sys.executable, "-c", program],
        input=saved(quadrants(), kind, icc_profile=profile),
        capture_output=True,
        check=True,
        cwd=Path(jpeg.__file__).parents[2],
    )
    assert result.stdout.decode().split() == [f"PIL.{plugin}ImagePlugin"]
