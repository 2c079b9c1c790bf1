"""Pictures and stacks for tests."""

import numpy as np
from PIL import Image, ImageDraw


def landscape(width=96, height=64):
    """A sky, a sun, a hill and some grain, as 8-bit RGB."""
    y, x = np.mgrid[:height, :width] / np.array([height, width])[:, None, None]
    image = np.stack([0.3 + 0.5 * y, 0.5 + 0.2 * x, 0.95 - 0.5 * y], axis=2)
    image[np.hypot(x - 0.7, y - 0.3) < 0.15] = 1, 0.85, 0.2
    hill = y > 0.7 + 0.1 * np.sin(7 * x)
    image[hill] = np.stack([0.1 + 0.3 * x, 0.4 + 0.2 * np.sin(25 * x), 0.1 + 0 * x], axis=2)[hill]
    image += np.random.default_rng(0).normal(0, 0.01, image.shape)
    return np.rint(255 * image.clip(0, 1)).astype(np.uint8)


def cut_out(size=96):
    """A round piece of the landscape, with nothing around it."""
    alpha = Image.new("L", (size, size))
    ImageDraw.Draw(alpha).ellipse([size // 5, size // 5, 4 * size // 5, 4 * size // 5], fill=255)
    return np.dstack([landscape(size, size), alpha])


def random_triangles(random, count, width, height):
    triangles = random.random((count, 10), np.float32)
    triangles[:, :6] = (1.4 * triangles[:, :6] - 0.2) * np.tile([width, height], 3)
    return triangles


def awkward_triangles(width, height):
    w, h = width, height
    corners_and_opacity = [
        ([3, 3, 3, 3, 3, 3], 0.5),  # a point
        ([1, 1, 5, 5, 9, 9], 0.5),  # a line
        ([-30, -20, -5, -9, -12, -40], 0.5),  # off the canvas
        ([-3 * w, -h, 4 * w, -h, w / 2, 5 * h], 0.3),  # all over it
        ([2, 2, w - 2, 2, 2, h - 2], 1.0),  # opaque, with level and upright edges
        ([0.2, 1.1, w, h - 2.3, w, h - 2.6], 0.9),  # a sliver
    ]
    return np.array([[*xy, 0.8, 0.3, 0.1, alpha] for xy, alpha in corners_and_opacity], np.float32)
