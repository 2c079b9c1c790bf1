"""Filters for the planes of a picture. Each takes much the same time at any radius."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.boxes import Size, View

Plane = NDArray[np.float32]  # height x width, and perhaps x channels

_LEAST_WEIGHT = 1e-4


def box_mean(plane: Plane, radius: int) -> Plane:
    """Over a square around each pixel. The border is repeated."""
    side = 2 * radius + 1
    for _ in range(2):
        padding = [(radius + 1, radius)] + [(0, 0)] * (plane.ndim - 1)
        sums = np.pad(plane, padding, "edge").cumsum(axis=0, dtype=float)
        plane = ((sums[side:] - sums[:-side]) / side).astype(np.float32).swapaxes(0, 1)
    return plane


def box_max(plane: Plane, radius: int) -> Plane:
    side = 2 * radius + 1
    for _ in range(2):
        plane, covered = np.pad(plane, [(radius, radius), (0, 0)], "edge"), 1
        while step := min(covered, side - covered):
            plane, covered = np.maximum(plane[step:], plane[:-step]), covered + step
        plane = plane.T
    return plane


def box_min(plane: Plane, radius: int) -> Plane:
    return -box_max(-plane, radius)


def ramp(plane: Plane, low: float, high: float) -> Plane:
    """0 up to `low`, and 1 from `high`."""
    return np.asarray(((plane - low) / (high - low)).clip(0, 1), np.float32)


def nearby_colours(colours: Plane, weights: Plane, radius: int) -> Plane:
    """The weighted mean around each pixel. Where nothing is near, it is the whole picture's."""
    weighted = colours * weights[..., None]
    overall = weighted.sum(axis=(0, 1), dtype=float) / max(weights.sum(dtype=float), _LEAST_WEIGHT)
    sums = box_mean(weighted, radius) + _LEAST_WEIGHT * overall.astype(np.float32)
    return np.asarray(sums / (box_mean(weights, radius)[..., None] + _LEAST_WEIGHT), np.float32)


def straight_colours(pixels: Plane) -> Plane:
    """Of premultiplied RGBA. Clear pixels are black."""
    return np.asarray(pixels[..., :3] / np.maximum(pixels[..., 3:], 1e-6), np.float32)


def stretched(plane: Plane, size: Size, view: View | None = None) -> Plane:
    """With a `view`, the plane lies over the whole picture, and is cropped as that is."""
    image = Image.fromarray(plane)
    left, top, width, height = view.on(image.size).box if view else (0, 0, *image.size)
    box = left, top, min(left + width, image.width), min(top + height, image.height)
    return np.asarray(image.resize(size, Image.Resampling.BILINEAR, box))
