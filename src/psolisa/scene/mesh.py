"""Scenes whose triangles tile the frame. They are drawn so that no seam shows between them."""

from collections import defaultdict

import numpy as np

from psolisa.scene.data import SceneData, only_triangles
from psolisa.scene.rows import Rows, from_triangles

Corner = tuple[float, ...]

# A viewer smooths each facet's edge alone, so a quarter of what is behind shows between two. That
# falls fourfold with each copy of the mesh underneath, and unlike a stroke it suits every size.
UNDERCOATS = 4


def is_mesh(scene: SceneData) -> bool:
    """It stops being one if it is given shapes that are no facets."""
    return (
        "mesh" in scene.details
        and only_triangles(scene)
        and bool((scene.triangles[:, 9] == 1).all())
    )


def holes_of(scene: SceneData) -> Rows:
    """The triangles that complete a cut-out's mesh but are not painted: six numbers each."""
    return np.array(scene.details["mesh"]["holes"], float).reshape(-1, 6)


def facets_and_holes(scene: SceneData) -> Rows:
    """As the kernels draw a mesh."""
    holes = np.pad(holes_of(scene), ((0, 0), (0, 4)), constant_values=1)
    return from_triangles(np.concatenate([scene.triangles, holes]))


def outline(scene: SceneData) -> list[list[Corner]]:
    """The closed paths around a cut-out's facets. There are none if the mesh has no holes."""
    if not len(holes_of(scene)):
        return []
    triangles = [
        list(map(tuple, each)) for each in scene.triangles[:, :6].reshape(-1, 3, 2).tolist()
    ]
    sides = dict.fromkeys((each[k - 1], each[k]) for each in triangles for k in range(3))
    onwards: defaultdict[Corner, list[Corner]] = defaultdict(list)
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
