"""Pictures and stacks for tests."""

import numpy as np
from PIL import Image, ImageDraw
from systems import need_complex_numbers

from psolisa.defaults import KINDS
from psolisa.export.encoders import ffmpeg
from psolisa.scene.kernel_rows import from_rows, to_rows
from psolisa.scene.model import all_shapes, painted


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


def rows_of(scene):
    return to_rows(all_shapes(scene))


def with_rows(scene, rows):
    return painted(scene, from_rows(rows))


def scaled(rows, across, down):
    return to_rows(from_rows(rows).scaled(across, down)).astype(rows.dtype)


def random_triangles(random, count, width, height):
    triangles = random.random((count, 10), np.float32)
    triangles[:, :6] = (1.4 * triangles[:, :6] - 0.2) * np.tile([width, height], 3)
    return triangles


def shape(kind, geometry, fill=(0.8, 0.3, 0.1, 1)):
    return np.array([*geometry, *[0] * (8 - len(geometry)), *fill, KINDS.index(kind)], np.float32)


def random_shapes(random, count, width, height, kinds=KINDS):
    """Sound shapes, which take the kinds in turn. Some overhang the picture."""

    def geometry(kind):
        need_complex_numbers()
        centre = complex(*random.uniform(0.1, 0.9, 2) * (width, height))
        a, b = random.uniform(0.08, 0.4, 2) * (width, height)
        turn = np.exp(2j * np.pi * random.random())
        if kind in ("triangle", "quad"):
            sides = 3 if kind == "triangle" else 4
            ring = np.exp(2j * np.pi * (np.arange(sides) + random.uniform(0, 0.7, sides)) / sides)
            ring = a * ring.real + 1j * b * ring.imag * random.choice([-1, 1])
            return (centre + 1.4 * turn * ring).view(float)
        if kind in ("line", "curve"):
            ends = centre + (a + b) * turn * np.array([-1, 1, 0.2 + random.uniform(-0.9, 0.9) * 1j])
            return [*(ends * [1, 1, kind == "curve"]).view(float), b / 2]
        angle = np.angle(turn, deg=True) * ("rotated" in kind)
        return centre.real, centre.imag, a, a if kind == "circle" else b, angle

    chosen = [kinds[i % len(kinds)] for i in range(count)]
    return np.array([shape(kind, geometry(kind), random.uniform(0.1, 1, 4)) for kind in chosen])


def awkward_shapes(width, height):
    w, h = width, height
    shapes = [
        ("triangle", [3, 3, 3, 3, 3, 3], 0.5),  # a point
        ("triangle", [1, 1, 5, 5, 9, 9], 0.5),  # a line
        ("triangle", [-30, -20, -5, -9, -12, -40], 0.5),  # off the canvas
        ("triangle", [-3 * w, -h, 4 * w, -h, w / 2, 5 * h], 0.3),  # all over it
        ("triangle", [2, 2, w - 2, 2, 2, h - 2], 1.0),  # opaque, with level and upright edges
        ("triangle", [0.2, 1.1, w, h - 2.3, w, h - 2.6], 0.9),  # a sliver
        ("quad", [3, 4, 3, 4, 15, 6, 8, 13], 0.6),  # two corners in one place
        ("quad", [5, 5, 5, 5, 5, 5, 5, 5], 0.6),
        ("rectangle", [9, 8, 0, 5], 0.7),
        ("rectangle", [9, 8, 3 * w, 0.2], 0.7),
        ("rotated-rectangle", [-40, 8, 9, 5, 90], 0.7),
        ("circle", [6.5, 7.5, 0.3, 0.3], 0.9),  # within one pixel, on its very centre
        ("circle", [6, 7, 0, 0], 0.9),
        ("ellipse", [w / 2, -2 * h, 4 * w, 2.4 * h], 0.4),
        ("rotated-ellipse", [w / 2, h / 2, w, 0.3, 20], 0.8),
        ("line", [12, 5, 12, 5, 0, 0, 4], 0.8),  # a dot
        ("line", [-w, 3.2, 2 * w, 3.2, 0, 0, 0.4], 0.8),
        ("line", [1, 1, 9, 9, 0, 0, 0], 0.8),
        ("curve", [2, 3, 2, 7, 2 * w - 9, 6, 1.5], 0.8),  # a hairpin
        ("curve", [4, 13, 4, 13, 22, 2, 2], 0.8),  # there and back
        ("curve", [-9, -9, -30, -4, -20, -20, 3], 0.8),
    ]
    return np.array([shape(kind, xy, (0.8, 0.3, 0.1, alpha)) for kind, xy, alpha in shapes])


def write_mp4(frames, path, fps):
    """Of RGB arrays, by our own encoder."""
    frames = [np.pad(each, ((0, 0), (0, 0), (0, 1))) for each in frames]
    given = (ffmpeg.as_input(each, ".mp4") for each in frames)
    ffmpeg.encode(given, path, ".mp4", frames[0].shape[1::-1], fps)
