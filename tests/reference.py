"""The painting kernels in plain NumPy, in double precision. Points are complex numbers."""

import functools

import numpy as np
from systems import need_complex_numbers

from psolisa.defaults import KINDS

POLYGONS = ("triangle", "quad", "rectangle", "rotated-rectangle")
STROKES = ("line", "curve")


def kind(shape):
    need_complex_numbers()
    return KINDS[int(shape[12])]


def points(shape):
    need_complex_numbers()
    return np.array(shape[:8], float).view(complex)


def axis(shape):
    return np.exp(1j * np.radians(float(shape[4])))


def corners(shape):
    if "rectangle" not in kind(shape):
        return points(shape)[: 3 if kind(shape) == "triangle" else 4]
    centre, radii = points(shape)[:2]
    return centre + axis(shape) * np.array([radii.conj(), radii, -radii.conj(), -radii])


def middle_line(shape):
    """A stroke's, as a polynomial in t with the highest power first."""
    start, end, control, _ = points(shape)
    control = control if kind(shape) == "curve" else (start + end) / 2
    return np.array([start - 2 * control + end, 2 * (control - start), start])


def outline(shape, count=720):
    """Points on a shape's edge. For a stroke, some lie inside it too."""
    if kind(shape) in POLYGONS:
        return corners(shape)
    circle = np.exp(2j * np.pi * np.arange(count) / count)
    if kind(shape) in STROKES:
        middle = np.polyval(middle_line(shape), np.linspace(0, 1, 41))
        return (middle[:, None] + shape[6] / 2 * circle[:: count // 24]).ravel()
    return points(shape)[0] + axis(shape) * (shape[2] * circle.real + 1j * shape[3] * circle.imag)


def share(inside):
    """Of a pixel whose centre is this far inside a straight edge."""
    return np.clip(inside + 0.5, 0, 1)


def polygon_coverage(shape, pixels):
    starts = corners(shape)
    sides = np.roll(starts, -1) - starts
    area = ((starts - starts[0]).conj() * sides).imag.sum()
    if abs(area) <= 1e-6:
        return np.zeros(pixels.shape)
    outside = sum(
        1 - share(np.sign(area) * ((pixels - start) * side.conj()).imag / abs(side))
        for start, side in zip(starts, sides, strict=True)
        if side
    )
    return np.maximum(0, 1 - outside)


def ellipse_coverage(shape, pixels):
    a, b = float(shape[2]), float(shape[3])
    if min(a, b) <= 1e-4:
        return np.zeros(pixels.shape)
    own = (pixels - points(shape)[0]) / axis(shape)
    own = np.where(own == 0, 1e-9j if b < a else 1e-9, own)
    level = np.hypot(own.real / a, own.imag / b)
    steepness = np.hypot(own.real / a**2, own.imag / b**2) / level
    both_sides = share((1 - level) / steepness) + share((1 + level) / steepness) - 1
    return both_sides * (np.hypot(own.real / (a + 1), own.imag / (b + 1)) < 1)


def stroke_coverage(shape, pixels):
    line, best, reach = middle_line(shape), np.full(pixels.shape, 0.5), 0.5
    for count in (65, 9, 9, 9, 9, 9, 9, 9, 9):  # close in on the nearest point
        tried = np.clip(best + np.linspace(-reach, reach, count)[:, None, None], 0, 1)
        distances = abs(np.polyval(line, tried) - pixels)
        best = np.take_along_axis(tried, distances.argmin(axis=0)[None], 0)[0]
        reach *= 2 / (count - 1)
    distance, radius = distances.min(axis=0), float(shape[6]) / 2
    return share(radius - distance) + share(radius + distance) - 1


def coverage(shape, width, height):
    return _coverage(tuple(map(float, shape)), width, height)


@functools.lru_cache(512)  # tests draw one stack many times over
def _coverage(shape, width, height):
    y, x = np.mgrid[:height, :width] + 0.5
    if kind(shape) in POLYGONS:
        return polygon_coverage(shape, x + 1j * y)
    return (stroke_coverage if kind(shape) in STROKES else ellipse_coverage)(shape, x + 1j * y)


def convex_pieces(shape):
    """The polygons that the differential fitness takes a shape to be, and their weight."""
    if kind(shape) not in STROKES:
        return [outline(shape)], 1
    t = np.linspace(0, 1, 5 if kind(shape) == "curve" else 2)
    line, radius = middle_line(shape), max(shape[6] / 2, 0.375)
    middle, along = np.polyval(line, t), 2 * line[0] * t + line[1]
    along = np.exp(1j * np.angle(np.where(abs(along) > 2e-6, along, 1)))
    middle[[0, -1]] += np.pi / 8 * shape[6] * along[[0, -1]] * [-1, 1]
    left, right = middle - 1j * radius * along, middle + 1j * radius * along
    return np.stack([left[:-1], right[:-1], right[1:], left[1:]], 1), shape[6] / 2 / radius


def span_coverage(shape, width, height):
    """Coverage as the differential fitness sees it: each row's span along its centre line."""
    cover, cells = np.zeros((height, width)), np.arange(width)
    pieces, weight = convex_pieces(shape)
    for starts in pieces:
        ends = np.roll(starts, -1)
        for row in range(height):
            y = row + 0.5
            cut = (starts.imag < y) != (ends.imag < y)
            if cut.any():
                start, side = starts[cut], (ends - starts)[cut]
                x = start.real + (y - start.imag) / side.imag * side.real
                cover[row] += np.clip(x.max() - cells, 0, 1) - np.clip(x.min() - cells, 0, 1)
    return weight * cover


def nudged(shape, handle, amount):
    """Move one of a shape's eight handles by `amount` pixels, or change its colour or opacity."""
    shape = np.array(shape, float)
    p, name = shape[:8].view(complex), kind(shape)
    if handle >= 8:
        shape[handle] += amount
    elif name in ("triangle", "quad"):  # one end of an edge slides outwards along its neighbour
        count, (edge, end) = len(corners(shape)), divmod(handle, 2)
        if edge < count:
            moving, fixed, beyond = np.array([end, 1 - end, 3 * end - 1]) + edge
            along, side = (p[moving % count] - p[other % count] for other in (beyond, fixed))
            p[moving % count] += amount * along / abs((along / side).imag * abs(side))
    elif name in STROKES:  # the start, the end or the middle, along or across; or both sides
        step = amount * 1j ** (handle % 2) * np.exp(1j * np.angle(p[1] - p[0]))
        if handle < 4:
            p[handle // 2] += step
        if handle < 6 and name == "curve":
            p[2] += step / 2 if handle < 4 else 2 * step
        shape[6] += 2 * amount * (handle == 6)
    elif handle < 4:  # a side moves outwards
        p[0] += amount / 2 * 1j**handle * axis(shape)
        p[1] += amount / 4 * (1 + 1j) if name == "circle" else amount / 2 * 1j ** (handle % 2)
    elif handle == 4 and "rotated" in name:
        shape[4] += np.degrees(amount / shape[2:4].max())
    return shape


def paint(image, shape, cover):
    alpha = (cover * shape[11])[..., None]
    return image + alpha * (np.array([*shape[8:11], 1]) - image)


def paint_all(image, shapes):
    for shape in shapes:
        image = paint(image, shape, coverage(shape, image.shape[1], image.shape[0]))
    return image


def render(shapes, background, width, height):
    """Premultiplied RGBA."""
    return paint_all(np.full((height, width, 4), background, float), shapes)


def pixel_errors(image, pixels, weights=1.0):
    return ((image - pixels) ** 2).sum(axis=2) * weights


def error(shapes, background, pixels, weights=1.0):
    image = render(shapes, background, pixels.shape[1], pixels.shape[0])
    return pixel_errors(image, pixels, weights).sum()


def fitness(shape, below, above, background, pixels, weights):
    """What a shape between two stacks adds to the error, from two whole renders."""
    height, width = pixels.shape[:2]
    under = render(below, background, width, height)
    without = paint_all(under, above)
    covered = paint_all(paint(under, shape, np.ones((height, width))), above)
    change = pixel_errors(covered, pixels, weights) - pixel_errors(without, pixels, weights)
    return (span_coverage(shape, width, height) * change).sum()


def smallest_angles(shapes):
    sides = [np.roll(corners(shape), -1) - corners(shape) for shape in shapes]
    return np.array([abs(np.angle(-each / np.roll(each, 1), deg=True)).min() for each in sides])


def extent(shape):
    around = outline(shape, 96)
    return abs(around[:, None] - around).max()


def box(shape):
    around = outline(shape)
    return np.array([around.real.min(), around.imag.min(), around.real.max(), around.imag.max()])
