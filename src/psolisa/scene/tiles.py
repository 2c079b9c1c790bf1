"""Tiled layers, which are drawn with no seams: their outline, and finding them in a plain list."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from psolisa.scene.data import Layer
from psolisa.scene.shapes import NO_SHAPES, Point, Shapes

Side = tuple[Point, Point]

# A viewer smooths each tile's edge alone, so a quarter of what is behind shows between two. That
# falls fourfold with each copy of the layer underneath, and unlike a stroke it suits every size.
UNDERCOATS = 4
_MOST_LAYERS = 8  # tiled ones, where other shapes have been put among the tiles


def outline(layer: Layer) -> list[list[Point]]:
    """The closed paths around a cut-out's tiles. There are none if the layer has no holes."""
    if not len(layer.holes):
        return []
    sides = dict.fromkeys(side for each in layer.shapes.outlines() for side in _sides(each))
    onwards: defaultdict[Point, list[Point]] = defaultdict(list)
    for start, end in sides:
        if (end, start) not in sides:
            onwards[start].append(end)
    paths = []
    for start in list(onwards):
        path = [start]
        while onwards[path[-1]]:
            path.append(onwards[path[-1]].pop())
        paths += [path] * (len(path) > 1)
    return paths


def saved_layers(shapes: Shapes, holes: Shapes, frame_area: float) -> tuple[Layer, ...]:
    """Of a file that says only that it has a mesh. Someone may have added shapes to that."""
    if _may_tile(shapes).all():
        a, b, c = Shapes.joined([shapes, holes]).points.reshape(-1, 3, 2).transpose(1, 2, 0)
        if np.abs((b - a)[0] * (c - a)[1] - (b - a)[1] * (c - a)[0]).sum() <= 2.000001 * frame_area:
            return (Layer(shapes, True, holes),)
    groups = _joined_groups(Shapes.joined([shapes, holes]), first=())
    return _layers(shapes, set(max(groups, key=len, default=())), holes)


def edited_layers(shapes: Shapes, before: Sequence[Layer]) -> tuple[Layer, ...]:
    """The old tiles among these shapes stay tiles, and so do any that join them side to side."""
    if not (tiled := [layer for layer in before if layer.tiled]):
        return (Layer(shapes),)
    old = {frozenset(each) for layer in tiled for each in layer.shapes.outlines()}
    kept = {place for place, each in enumerate(shapes.outlines()) if frozenset(each) in old}
    groups = _joined_groups(shapes, first=sorted(kept))
    if kept:
        tiles = {place for group in groups if not kept.isdisjoint(group) for place in group}
    else:  # all have been moved
        joined = [group for group in groups if len(group) > 1]
        whole = len(shapes) == len(old) and joined
        tiles = set(itertools.chain(*groups) if whole else max(joined, key=len, default=()))
    return _layers(shapes, tiles, tiled[0].holes if tiles <= kept else NO_SHAPES)


def _may_tile(shapes: Shapes) -> np.ndarray:
    return np.asarray((shapes.kinds == 0) & (shapes.opacities == 1))


def _sides(corners: Sequence[Point]) -> list[Side]:
    return [(corners[k - 1], corners[k]) for k in range(len(corners))]


def _joined_groups(shapes: Shapes, first: Iterable[int]) -> list[list[int]]:
    """Places of shapes that meet side to side. Of two on one side of a side, the `first` counts."""
    owners: dict[Side, int] = {}
    members: dict[int, list[Side]] = {}
    outlines, may_tile = shapes.outlines(), _may_tile(shapes)
    for place in filter(may_tile.__getitem__, (*first, *range(len(shapes)))):
        turn = sum(a[0] * b[1] - a[1] * b[0] for a, b in _sides(outlines[place]))
        if owners.keys().isdisjoint(sides := _sides(outlines[place][:: 1 if turn >= 0 else -1])):
            members[place] = sides
            owners |= dict.fromkeys(sides, place)
    groups, left = [], set(members)
    for place in filter(left.__contains__, members):
        groups.append(group := [place])
        left.remove(place)
        for member in group:  # which grows meanwhile
            found = left.intersection(owners.get((end, start)) for start, end in members[member])
            group += found
            left -= found
    return groups


def _layers(shapes: Shapes, tiles: set[int], holes: Shapes) -> tuple[Layer, ...]:
    is_tile = [place in tiles for place in range(len(shapes))]
    runs = [(tiled, len(list(run))) for tiled, run in itertools.groupby(is_tile)]
    runs = [(tiled and _MOST_LAYERS * count >= sum(is_tile), count) for tiled, count in runs]
    layers, start = [], 0
    for tiled, group in itertools.groupby(runs, lambda run: run[0]):
        end = start + sum(count for _, count in group)
        layers.append(Layer(shapes[start:end], tiled, holes if tiled else NO_SHAPES))
        start = end
    return tuple(layers)
