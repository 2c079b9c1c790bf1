"""The short cuts that only large pictures and deep stacks take."""

from contextlib import closing

import numpy as np
import pytest
import reference
from pictures import random_shapes, shape

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import EDIT
from psolisa.backends.target import Target
from psolisa.defaults import KINDS
from psolisa.scene.kernel_rows import COLOUR, OPACITY

BACKGROUND = np.array([0.2, 0.5, 0.7, 1], np.float32)


def noise(width, height):
    pixels = np.random.default_rng(0).random((height, width, 4), np.float32)
    pixels[..., 3] = 1
    return pixels


def backend_for(pixels, shapes, threads=2):
    backend = CpuBackend(Target(pixels), threads)
    backend.load(shapes, BACKGROUND)
    return closing(backend)


def tile_errors(shapes, pixels):
    height, width = pixels.shape[:2]
    image = reference.render(shapes, BACKGROUND, width, height)
    return reference.pixel_errors(image, pixels).reshape(height // 8, 8, -1, 8).sum(axis=(1, 3))


@pytest.mark.parametrize("kind", KINDS)
def test_large_shapes_lose_no_block(kind):
    pixels = noise(160, 120)
    shapes = random_shapes(np.random.default_rng(1), 12, 160, 120, [kind])
    with backend_for(pixels, shapes) as backend:
        np.testing.assert_allclose(backend.errors(0), tile_errors(shapes, pixels), rtol=2e-3)


@pytest.mark.parametrize("kind", ["line", "curve"])
def test_long_thin_strokes_lose_no_block(kind):
    random, pixels = np.random.default_rng(2), noise(160, 120)
    shapes = random_shapes(random, 60, 160, 120, [kind])
    shapes[:, 6] = random.uniform(0.5, 3, len(shapes))
    with backend_for(pixels, shapes) as backend:
        np.testing.assert_allclose(backend.errors(0), tile_errors(shapes, pixels), rtol=2e-3)


def test_the_kept_canvas_follows_every_change_of_a_deep_stack():
    random, pixels = np.random.default_rng(3), noise(48, 32)
    veils = [shape("rectangle", [24, 16, 30, 30], (*random.random(3), 0.05)) for _ in range(30)]
    shapes = np.concatenate([np.float32(veils), random_shapes(random, 20, 48, 32)])
    edit = np.zeros(1, EDIT)
    with backend_for(pixels, shapes[:30]) as backend:
        for stack in (shapes[:30], shapes[:40], shapes[:49], shapes[:35], shapes[1:], shapes[::-1]):
            backend.load(stack, BACKGROUND)
            expected = tile_errors(stack, pixels)
            np.testing.assert_allclose(backend.errors(0), expected, rtol=1e-3)
            edit["depth"], edit["shape"] = len(stack), shapes[-1]
            gain = expected.sum() - tile_errors([*stack, shapes[-1]], pixels).sum()
            assert backend.gains(edit)[0, 0] == pytest.approx(gain, rel=1e-3, abs=1e-3)


def test_strips_that_are_cut_into_pieces_add_up():
    """Clear shapes change no pixel, but make the stack large enough to be cut."""
    pixels = noise(400, 24)
    shapes = random_shapes(np.random.default_rng(4), 2000, 400, 24)
    shapes[10:, OPACITY] = 0
    with backend_for(pixels, shapes[:10]) as whole, backend_for(pixels, shapes, 3) as cut:
        np.testing.assert_allclose(cut.worth(0)[:10], whole.worth(0), rtol=1e-3, atol=1e-3)
        np.testing.assert_allclose(
            cut.derivatives()[:10], whole.derivatives()[:10], rtol=1e-3, atol=1e-3
        )
        assert np.abs(whole.derivatives()[:10, COLOUR]).max() > 1
