"""Tiled layers, which are drawn with no seams: their rim, and finding them in a plain list."""

import itertools
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from psolisa.defaults import SCENE_KINDS
from psolisa.scene.model import Layer
from psolisa.scene.shapes import NO_SHAPES, Numbers, Point, Shapes

# A viewer smooths each tile's edge alone, so a quarter of what is behind shows between two. That
# falls fourfold with each copy of the layer underneath, and unlike a stroke it suits every size.
UNDERCOATS = 4
_TILES = [SCENE_KINDS.index(kind) for kind in ("triangle", "polygon")]
_MOST_LAYERS = 32  # tiled ones, where other shapes have been put among the tiles
_MOST_NEIGHBOURS = 500  # that a triangle is tried against, in one cell


def rim(layer: Layer) -> list[list[Point]]:
    """The closed paths around a cut-out's tiles. There are none if the layer has no holes."""
    if not len(layer.holes):
        return []
    sides = dict.fromkeys(
        (at[k - 1], at[k]) for at in layer.shapes.outlines() for k in range(len(at))
    )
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


def find_layers(shapes: Shapes, holes: Shapes) -> tuple[Layer, ...]:
    """Of a plain list that holds a mesh, and perhaps other shapes or changes that a user has made.

    Solid triangles and polygons in a row are tiles for as long as none overlaps another.
    """
    solid = np.isin(shapes.kinds, _TILES) & (shapes.opacities == 1)
    if not len(shapes) or (solid.all() and _is_one_sheet(Shapes.joined([shapes, holes]))):
        return (Layer(shapes, True, holes),)
    places, covers = np.flatnonzero(solid), np.full(len(shapes), -1)
    if len(places):
        covers[places] = np.append(places, -1)[_latest_overlapped(shapes[places])]
    starts = [0]
    for place in range(1, len(shapes)):
        if solid[place] != solid[place - 1] or covers[place] >= starts[-1]:
            starts.append(place)
    runs = list(itertools.pairwise([*starts, len(shapes)]))
    longest = sorted((run for run in runs if solid[run[0]]), key=lambda run: run[0] - run[1])
    tiled = {*longest[:1], *((a, b) for a, b in longest[:_MOST_LAYERS] if b - a > 1)}
    cuts = sorted({0, len(shapes), *itertools.chain(*tiled)})
    return tuple(
        _tiled(shapes[a:b], holes) if (a, b) in tiled else Layer(shapes[a:b])
        for a, b in itertools.pairwise(cuts)
    )


def _tiled(tiles: Shapes, holes: Shapes) -> Layer:
    """A hole under a tile that has been moved would fade it."""
    apart = not len(holes) or (_latest_overlapped(Shapes.joined([holes, tiles])) < 0).all()
    return Layer(tiles, True, holes if apart else NO_SHAPES)


def _is_one_sheet(tiles: Shapes) -> bool:
    """A quick test that they fill their box: all turn one way, and only its sides are unshared."""
    corners = tiles.in_pieces()[0].points.reshape(-1, 3, 2)
    sides = np.concatenate([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 4)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    edge = (sides[:, :2] == sides[:, 2:]) & ((sides[:, :2] == low) | (sides[:, :2] == high))
    inner, areas = sides[~edge.any(axis=1)], _turns(corners[:, 0], corners[:, 1], corners[:, 2]) / 2
    one, other = (each[np.lexsort(each.T)] for each in (inner, np.roll(inner, 2, axis=1)))
    whole = np.isclose(areas.sum(), np.prod(high - low))
    return bool(whole and (areas > 0).all() and np.array_equal(one, other))


def _latest_overlapped(tiles: Shapes) -> NDArray[np.intp]:
    """For each, the last before it that it overlaps, or -1. Only neighbours in a grid are tried."""
    triangles, wholes = tiles.in_pieces()
    corners = triangles.points.reshape(-1, 3, 2)
    low, high = corners.min(axis=1), corners.max(axis=1)
    cell = np.sqrt(np.mean((high - low).max(axis=1) ** 2)) / 2 + 1e-3
    first, spans = low // cell, (high // cell - low // cell + 1).astype(int)
    owners = np.arange(len(corners)).repeat(counts := spans.prod(axis=1))
    steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    cells = first[owners] + np.column_stack(np.divmod(steps, spans[owners, 1]))
    order = np.lexsort(cells.T)
    owners, cells, latest = owners[order], cells[order], np.full(len(tiles), -1)
    near = np.arange(len(owners))
    for gap in range(1, _MOST_NEIGHBOURS):
        near = near[near >= gap]
        near = near[(cells[near] == cells[near - gap]).all(axis=1)]
        i, j = owners[near - gap], owners[near]
        boxes_meet = ((low[i] < high[j]) & (low[j] < high[i])).all(axis=1)
        i, j = i[boxes_meet], j[boxes_meet]
        meet = ~(_is_outside(corners[i], corners[j]) | _is_outside(corners[j], corners[i]))
        np.maximum.at(latest, wholes[j[meet]], wholes[i[meet]])
        if not len(near):
            break
    return latest


def _is_outside(one: Numbers, other: Numbers) -> NDArray[np.bool_]:
    """For pairs of triangles, whether the other lies wholly outside a side of the one."""
    inwards = np.sign(_turns(one[:, 0], one[:, 1], one[:, 2]))[:, None, None]
    turns = _turns(one[:, :, None], np.roll(one, -1, axis=1)[:, :, None], other[:, None])
    return np.asarray((inwards * turns).max(axis=2).min(axis=1) < 1e-6)


def _turns(a: Numbers, b: Numbers, c: Numbers) -> Numbers:
    """Twice each triangle's area, which is negative if it goes the other way round."""
    return np.asarray((b - a)[..., 0] * (c - a)[..., 1] - (b - a)[..., 1] * (c - a)[..., 0])
