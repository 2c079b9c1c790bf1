"""The triangle kernels in plain NumPy, in double precision."""

import numpy as np


def coverage(triangle, width, height):
    corners = np.asarray(triangle[:6], float).reshape(3, 2)
    sides = np.roll(corners, -1, axis=0) - corners
    area = sides[0, 0] * sides[1, 1] - sides[0, 1] * sides[1, 0]
    if abs(area) <= 1e-6:
        return np.zeros((height, width))
    y, x = np.mgrid[:height, :width] + 0.5
    inside = [
        np.sign(area) * (dx * (y - py) - dy * (x - px)) / np.hypot(dx, dy)
        for (px, py), (dx, dy) in zip(corners, sides, strict=True)
    ]
    return np.maximum(0, np.clip(np.array(inside) + 0.5, 0, 1).sum(axis=0) - 2)


def span_coverage(triangle, width, height):
    """Coverage as the differential fitness sees it: each row's span along its centre line."""
    corners = np.asarray(triangle[:6], float).reshape(3, 2)
    cover, cells = np.zeros((height, width)), np.arange(width)
    for row in range(height):
        y = row + 0.5
        crossings = [
            x0 + (y - y0) / (y1 - y0) * (x1 - x0)
            for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True)
            if min(y0, y1) <= y < max(y0, y1)
        ]
        if crossings:
            left, right = min(crossings), max(crossings)
            cover[row] = np.clip(right - cells, 0, 1) - np.clip(left - cells, 0, 1)
    return cover


def paint(image, triangle, cover):
    alpha = (cover * triangle[9])[..., None]
    return image + alpha * (np.array([*triangle[6:9], 1]) - image)


def paint_all(image, triangles):
    for triangle in triangles:
        image = paint(image, triangle, coverage(triangle, image.shape[1], image.shape[0]))
    return image


def render(triangles, background, width, height):
    """Premultiplied RGBA."""
    return paint_all(np.full((height, width, 4), background, float), triangles)


def pixel_errors(image, pixels, weights=1.0):
    return ((image - pixels) ** 2).sum(axis=2) * weights


def error(triangles, background, pixels, weights=1.0):
    image = render(triangles, background, pixels.shape[1], pixels.shape[0])
    return pixel_errors(image, pixels, weights).sum()


def fitness(triangle, below, above, background, pixels, weights):
    """What a triangle between two stacks adds to the error, from two whole renders."""
    height, width = pixels.shape[:2]
    under = render(below, background, width, height)
    without = paint_all(under, above)
    covered = paint_all(paint(under, triangle, np.ones((height, width))), above)
    change = pixel_errors(covered, pixels, weights) - pixel_errors(without, pixels, weights)
    return (span_coverage(triangle, width, height) * change).sum()


def smallest_angles(triangles):
    corners = np.asarray(triangles, float)[:, :6].reshape(-1, 3, 2)
    a, b, c = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2), axis=1).T
    return np.degrees(np.arccos((b * b + c * c - a * a) / (2 * b * c)))
