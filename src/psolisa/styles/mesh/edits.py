"""The ways to change how a mesh is joined: flipping, splitting and collapsing edges."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.styles.mesh.mesh import Indices, Ints, Mesh

_SPLIT_AT = np.array([0.5, 0.36, 0.64])  # shares of an edge


class Edits(NamedTuple):
    """Numbered changes to choose from. Each replaces some facets with others over the same area."""

    total: int
    vertices: Ints  # the mesh's, and then any new ones
    old: Indices  # facets of the mesh
    old_edit: Indices  # the edit that each of those belongs to
    new: Ints  # facets
    new_edit: Indices

    def removed(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Each edit's sum over the facets that it removes, given a value for each of the mesh's."""
        return np.bincount(self.old_edit, values[self.old], self.total).astype(float)

    def added(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Each edit's sum over the facets that it adds, given a value for each of `new`."""
        return np.bincount(self.new_edit, values, self.total).astype(float)

    def with_own_pivots(self, mesh: Mesh, chosen: Indices, pivots: Ints) -> "Edits":
        """Only these edits, each with a copy of one vertex, its pivot, that it alone uses.

        The copy can then be moved, since the edit replaces all the facets around it.
        """
        number = np.full(self.total, -1)
        number[chosen] = np.arange(len(chosen))
        old, new = number[self.old_edit] >= 0, number[self.new_edit] >= 0
        old_edit = number[self.old_edit[old]]
        half_edges, owner = mesh.fans(pivots)
        size = len(mesh.facets)
        listed, keys = np.sort(old_edit * size + self.old[old]), owner * size + half_edges // 3
        more = np.searchsorted(listed, keys) == np.searchsorted(listed, keys, "right")
        around, owner = half_edges[more] // 3, owner[more]

        copies = len(mesh.vertices) + np.arange(len(chosen), dtype=np.int32)
        facets = np.concatenate([self.new[new], mesh.facets[around]])
        new_edit = np.concatenate([number[self.new_edit[new]], owner])
        facets = np.where(facets == pivots[new_edit, None], copies[new_edit, None], facets)
        vertices = np.concatenate([mesh.vertices, self.vertices[pivots]])
        olds = np.concatenate([self.old[old], around]), np.concatenate([old_edit, owner])
        return Edits(len(chosen), vertices, *olds, facets, new_edit)

    def separate(self, ranked: Indices, enough: int) -> Indices:
        """Some of the first of these edits, in order, of which no two share a facet."""
        rank = np.full(self.total, len(ranked))
        rank[ranked] = np.arange(len(ranked))
        mine = rank[self.old_edit] < len(ranked)
        facets, ranks = self.old[mine], rank[self.old_edit[mine]]
        chosen, size = np.zeros(len(ranked), bool), int(self.old.max(initial=0)) + 1
        while len(ranks) and chosen[: ranks.min()].sum() < enough:
            first = np.full(size, len(ranked))
            np.minimum.at(first, facets, ranks)
            wins, taken = np.zeros_like(chosen), np.zeros(size, bool)
            wins[ranks] = True
            wins[ranks[first[facets] < ranks]] = False
            chosen |= wins
            taken[facets[wins[ranks]]] = True
            settled = wins  # the winners, and every edit that shares a facet with one
            settled[ranks[taken[facets]]] = True
            facets, ranks = facets[~settled[ranks]], ranks[~settled[ranks]]
        return ranked[chosen][:enough]

    def made(self, mesh: Mesh, chosen: Indices) -> Mesh:
        is_chosen, kept = np.zeros(self.total, bool), np.ones(len(mesh.facets), bool)
        is_chosen[chosen] = True
        kept[self.old[is_chosen[self.old_edit]]] = False
        facets = np.concatenate([mesh.facets[kept], self.new[is_chosen[self.new_edit]]])
        used = np.zeros(len(self.vertices), bool)
        used[facets] = True
        return Mesh(self.vertices[used], (np.cumsum(used, dtype=np.int32) - 1)[facets])


def flips(mesh: Mesh) -> Edits:
    """Each inner edge, swapped for the other diagonal of its two facets."""
    start, _, apex = mesh.half_edges
    edge = np.flatnonzero(mesh.twins > np.arange(len(start)))
    twin, both = mesh.twins[edge], np.tile(np.arange(len(edge)), 2)
    halves, others = np.concatenate([edge, twin]), np.concatenate([twin, edge])
    new = np.column_stack([start[halves], apex[others], apex[halves]])
    return Edits(len(edge), mesh.vertices, halves // 3, both, new, both)


def splits(mesh: Mesh, facets: Indices) -> Edits:
    """Each edge of these facets, with a new vertex at one of a few places along it."""
    start, end, apex = mesh.half_edges
    edge = (3 * facets[:, None] + np.arange(3)).ravel()
    edge = np.flatnonzero(np.bincount(np.maximum(edge, mesh.twins[edge])))  # once each
    edge, share = np.repeat(edge, len(_SPLIT_AT)), np.tile(_SPLIT_AT, len(edge))[:, None]
    a, b = mesh.vertices[start[edge]], mesh.vertices[end[edge]]
    vertices = np.concatenate([mesh.vertices, np.rint(a + share * (b - a)).astype(np.int32)])
    inner = np.flatnonzero(mesh.twins[edge] >= 0)
    halves = np.concatenate([edge, mesh.twins[edge[inner]]])
    owner = np.concatenate([np.arange(len(edge)), inner])
    middle = len(mesh.vertices) + owner.astype(np.int32)
    corners = start[halves], middle, apex[halves], middle, end[halves], apex[halves]
    new = np.column_stack(corners).reshape(-1, 3)
    return Edits(len(edge), vertices, halves // 3, owner, new, np.repeat(owner, 2))


def collapses(mesh: Mesh, frame: tuple[int, int], longest: float) -> tuple[Edits, Ints]:
    """Each vertex merged into each neighbour, and those neighbours. The border stays whole.

    `longest` leaves out edges over that many times as long as the mean of their vertex's.
    """
    start, end, apex = mesh.half_edges
    border = mesh.twins < 0
    gone, kept = np.concatenate([start, end[border]]), np.concatenate([end, start[border]])
    across, down = (mesh.vertices.take(gone, 0) - mesh.vertices.take(kept, 0)).T.astype(float)
    at_side, at_end = mesh.on_border(frame).take(gone, 0).T
    strays = at_side & (across != 0) | at_end & (down != 0)
    gone, kept, lengths = gone[~strays], kept[~strays], np.sqrt(across**2 + down**2)[~strays]
    short = lengths * np.bincount(gone)[gone] <= longest * np.bincount(gone, lengths)[gone]
    gone, kept = gone[short], kept[short]

    fan, owner = mesh.fans(gone)
    first, second, third = kept[owner], end[fan], apex[fan]
    stays = np.flatnonzero((second != first) & (third != first))
    new = np.column_stack([first[stays], second[stays], third[stays]])
    return Edits(len(gone), mesh.vertices, fan // 3, owner, new, owner[stays]), kept
