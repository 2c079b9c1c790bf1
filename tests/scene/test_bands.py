"""A still that is drawn in bands is the picture that would be drawn whole, in little memory."""

import io
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image

import psolisa
from psolisa.export.own_files import is_own
from psolisa.paper import Page
from psolisa.scene.formats import png, raster, to_bytes

FIXTURES = Path(__file__).parents[1] / "fixtures"
SCENES = "scene-v1", "scene-v1-mesh", "scene-v2", "scene-v3", "scene-v3-cells", "scene-v3-sketch"
PAGES = {"output_size": 203}, {"output_size": "150x260", "margin": 11}
PAGES += ({"output_size": "5cm", "dpi": 90, "bleed": "3mm"},)


def opened(data):
    return Image.open(io.BytesIO(data))


def in_thin_bands(monkeypatch):
    monkeypatch.setattr(raster, "_BAND_PIXELS", 1)
    monkeypatch.setattr(raster, "_MANY", 1)


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("name", [*SCENES, "holes"])
def test_bands_leave_no_seams(name, page, monkeypatch):
    if name == "holes":
        scene = psolisa.approximate(cut_out(), 40, shape="low-poly", effort="fast").scene
    else:
        scene = psolisa.Scene.load(FIXTURES / f"{name}.json")
    scene = psolisa.reframe(scene, **page)
    whole = scene.to_image()
    on_white = raster.on_white(scene).to_image()
    on_white.save(jpeg := io.BytesIO(), "JPEG", quality=95, subsampling=0)
    in_thin_bands(monkeypatch)
    assert np.array_equal(scene.to_image(), whole)
    assert np.array_equal(opened(to_bytes(scene, ".png")), whole)
    assert np.array_equal(opened(to_bytes(scene, ".jpg")), Image.open(jpeg))


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
@pytest.mark.parametrize("size", [(1, 1), (3, 700), (700, 301), (90_000, 2)])
def test_a_png_reads_back_exactly(mode, size):
    noise = np.random.default_rng(0).integers(0, 256, (*size[::-1], 4), np.uint8)
    bands = [png.packed(noise[top : top + 104], top, mode) for top in range(0, size[1], 104)]
    parts = list(png.joined(bands, Page(size, dpi=300), mode))
    opened(data := b"".join(parts)).verify()  # the chunks' checksums
    stream = b"".join(part[8 : 8 + int.from_bytes(part[:4])] for part in parts[2:])
    assert len(zlib.decompress(stream)) == size[1] * (1 + size[0] * len(mode))  # and the stream's
    assert np.array_equal(image := opened(data), noise[..., : len(mode)])
    assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)


@pytest.mark.parametrize("size", [30, 700, 2500])
def test_a_png_is_known_for_ours_with_bands_or_from_before_them(tmp_path, size):
    scene = psolisa.Scene.load(FIXTURES / "scene-v1.json")
    scene.save(tmp_path / "new.png", size)
    image = scene.to_image(size)
    rows = np.diff(np.reshape(image, (image.height, -1)), axis=0, prepend=np.uint8(0))
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    data = packer.compress(np.pad(rows, ((0, 0), (1, 0)), constant_values=2)) + packer.flush()
    old = png.header(image.size, image.mode) + png.chunk(b"IDAT", data) + png.chunk(b"IEND")
    (tmp_path / "old.png").write_bytes(old)
    assert is_own(tmp_path / "new.png")
    assert is_own(tmp_path / "old.png")


@pytest.mark.parametrize("ending", [".png", ".jpg"])
def test_a_banner_is_the_same_on_any_cores_and_never_whole_in_memory(tmp_path, monkeypatch, ending):
    scene = psolisa.approximate(landscape(96, 8), 5, effort="fast").scene
    monkeypatch.setattr(raster, "core_count", lambda: 1)
    tracemalloc.start()
    scene.save(path := tmp_path / f"a{ending}", 18_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 18_000 * 1500  # a quarter of its pixels
    assert Image.open(path).size == (18_000, 1500)
    monkeypatch.setattr(raster, "core_count", lambda: 5)
    assert to_bytes(scene, ending, 18_000) == path.read_bytes()
