"""What the encoders are given, against plain NumPy."""

import itertools

import numpy as np
import pytest

from psolisa.native import kernels

pytestmark = pytest.mark.parametrize("portable", [False, True])


def noise(*shape, top=256):
    return np.random.default_rng(sum(shape)).integers(top, size=shape, dtype=np.uint8)


@pytest.mark.parametrize(
    ("width", "channels", "at_top"), list(itertools.product([1, 2, 37], [3, 4], [False, True]))
)
def test_a_pngs_rows(width, channels, at_top, portable):
    band, rows = noise(5, width, 4), np.empty((5, 1 + width * channels), np.uint8)
    kernels(portable=portable).filter_png_rows(band, at_top, rows)
    expected = np.diff(band, axis=0, prepend=np.uint8(0))
    if not at_top:
        expected[0] = np.diff(band[0], axis=0, prepend=np.uint8(0))
    assert rows[:, 0].tolist() == [2 if at_top else 1, 2, 2, 2, 2]
    assert np.array_equal(rows[:, 1:], expected[..., :channels].reshape(5, -1))


def test_a_videos_planes(portable):
    pixels, planes = noise(6, 38, 4), np.empty(6 * 38 * 3 // 2, np.uint8)
    pixels[:2, :16, :3] = np.repeat(list(itertools.product([0, 255], repeat=3)), 2, axis=0)
    kernels(portable=portable).to_yuv420(pixels.view(np.uint32)[..., 0], planes)
    light = pixels[..., :3] / 255
    luma = light @ (0.2126, 0.7152, 0.0722)
    blue, red = (light[..., 2] - luma) / 1.8556, (light[..., 0] - luma) / 1.5748
    chroma = (128 + 224 * each.reshape(3, 2, 19, 2).mean(axis=(1, 3)) for each in (blue, red))
    assert planes == pytest.approx(np.concatenate([16 + 219 * luma, *chroma], None), abs=0.51)


@pytest.mark.parametrize("count", [1, 8, 13, 255])
@pytest.mark.parametrize("known", [0, 1 << 24])
def test_the_nearest_entry_is_the_first_of_equals(count, known, portable):
    pixels, palette, table = noise(900, 4), 85 * noise(count, 3, top=4), np.zeros(known, np.uint8)
    distances = ((pixels[:, None, :3].astype(int) - palette) ** 2).sum(axis=2)
    for _ in ("unmet", "remembered"):
        entries = np.empty(900, np.uint8)
        kernels(portable=portable).nearest_entries(pixels.view(np.uint32), palette, table, entries)
        assert np.array_equal(entries, distances.argmin(axis=1))


@pytest.mark.parametrize("least", [1, 9])
@pytest.mark.parametrize(("kind", "name"), [(np.uint8, "entries"), (np.uint32, "colours")])
def test_unchanged_pixels_are_blank_but_for_short_flat_runs(kind, name, least, portable):
    before = noise(12, 9, top=100).repeat(6, axis=1)[:, :53].astype(kind)
    changed = np.pad(noise(7, 40, top=8) == 0, ((3, 2), (5, 8)))
    sparse, box = np.empty_like(before), np.empty(4, np.int32)
    blank = getattr(kernels(portable=portable), f"blank_unchanged_{name}")
    blank(before, before + changed, 255, least, sparse, box)
    marked = np.where(changed, -1, before.astype(int))
    runs = ([*run] for row in marked for _, run in itertools.groupby(row, lambda each: each < 0))
    blanks = [r[0] >= 0 and (len(r) >= least or len(set(r)) > 1) for r in runs for _ in r]
    assert np.array_equal(sparse, np.where(np.reshape(blanks, (12, 53)), 255, before + changed))
    rows, columns = np.nonzero(changed)
    assert box.tolist() == [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]
    blank(before, before, 255, least, sparse, box)
    assert (box[2], (sparse == 255).all()) == (0, True)
