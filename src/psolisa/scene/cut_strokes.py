"""Strokes cut off at the sides of a box, for a plotter, which cannot clip."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from psolisa.scene.model import AnyScene
from psolisa.scene.shapes import Numbers, Shapes
from psolisa.scene.sizes import page_of

_SLACK = 1e-4  # of the frame's units. Cuts are rounded to this


def cut_to_page(scene: AnyScene) -> AnyScene:
    """With only what lies in the frame and on the page. The scene holds strokes and dots."""
    left, top, across, down = page_of(scene).view(scene.width, scene.height)
    low = np.maximum([left, top], 0)
    high = np.minimum([left + across, top + down], [scene.width, scene.height])
    layers = (layer._replace(shapes=_cut(layer.shapes, low, high)) for layer in scene.layers)
    return replace(scene, layers=tuple(layers))


def _cut(strokes: Shapes, low: Numbers, high: Numbers) -> Shapes:
    if (inside := _is_inside(strokes.points, low, high)).all():
        return strokes
    whole = np.logical_and.reduceat(inside, strokes.starts[:-1])
    owners, courses = [], []
    for place in np.flatnonzero(~whole & (strokes.counts > 1)):
        parts = _parts(strokes.points[strokes.starts[place] : strokes.starts[place + 1]], low, high)
        owners += [place] * len(parts)
        courses += parts
    counts = np.array(list(map(len, courses)), np.int32)
    points = np.array([point for course in courses for point in course]).reshape(-1, 2).round(4)
    pieces = replace(strokes[np.array(owners, int)], counts=counts, points=points)
    return strokes[whole].with_inserted(pieces, np.cumsum(whole)[owners])


def _parts(points: Numbers, low: Numbers, high: Numbers) -> list[list[Numbers]]:
    """Whole arcs stay in one curve. A part of an arc is a curve of its own."""
    is_line = len(points) == 2
    controls = points.mean(axis=0, keepdims=True) if is_line else points[1:-1]
    joints = [points[0], *(controls[:-1] + controls[1:]) / 2, points[-1]]
    parts: list[list[Numbers]] = []
    was_whole = False
    for arc in map(np.array, zip(joints, controls, joints[1:], strict=False)):
        times = sorted({0.0, 1.0, *_crossings(arc, low), *_crossings(arc, high)})
        spans: list[tuple[float, float]] = []
        for start, end in pairwise(times):
            if _is_inside(_blossom(arc, *[(start + end) / 2] * 2), low, high):
                spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
        if was_whole and spans == [(0, 1)]:
            parts[-1][-1:] = arc[1:]
        else:
            parts += [[_blossom(arc, *at) for at in ((a, a), (a, b), (b, b))] for a, b in spans]
        was_whole = spans == [(0, 1)]
    return [part[::2] for part in parts] if is_line else parts


def _crossings(arc: Numbers, corner: Numbers) -> list[float]:
    """When a quadratic arc meets either of the two sides that run through a corner."""
    times = []
    for start, control, end in (arc - corner).T.tolist():
        a, b = start - 2 * control + end, control - start
        if (square := b * b - a * start) >= 0:
            q = -b - math.copysign(math.sqrt(square), b)  # this form also suits a straight arc
            times += [over / under for over, under in ((q, a), (start, q)) if under]
    return [time for time in times if 0 < time < 1]


def _blossom(arc: Numbers, s: float, t: float) -> Numbers:
    """The arc's point if the times are equal, or else the control point of the part between."""
    return np.asarray((1 - s) * (1 - t) * arc[0] + (s + t - 2 * s * t) * arc[1] + s * t * arc[2])


def _is_inside(points: Numbers, low: Numbers, high: Numbers) -> Numbers:
    return np.asarray(((points >= low - _SLACK) & (points <= high + _SLACK)).all(axis=-1))
