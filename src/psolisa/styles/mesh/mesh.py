"""A triangulation of the frame."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Never changed once made. Half-edge 3 f + k runs from facet f's corner k to the next."""

    vertices: Ints  # x and y in whole units, from 0 to the frame's width and height
    facets: Ints  # three vertices each, clockwise on the screen

    @classmethod
    def grid(cls, frame: tuple[int, int], columns: int, rows: int) -> Self:
        """Two facets for each cell."""
        x, y = (np.arange(n + 1) * end // n for n, end in zip((columns, rows), frame, strict=True))
        vertices = np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)
        first = np.arange(len(vertices)).reshape(rows + 1, -1)[:-1, :-1].reshape(-1, 1)
        below = columns + 1
        facets = first + np.array([0, 1, below + 1, 0, below + 1, below])
        return cls(vertices.astype(np.int32), facets.reshape(-1, 3).astype(np.int32))

    @classmethod
    def joining(cls, corners: Ints) -> Self:
        """From three corners for each facet. Those that are equal become one vertex."""
        vertices, facets = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
        return cls(vertices, facets.reshape(-1, 3).astype(np.int32))

    def with_vertices(self, vertices: Ints) -> "Mesh":
        moved = Mesh(vertices, self.facets)
        vars(moved).update(vars(self) | vars(moved))  # it is joined in the same way
        return moved

    @cached_property
    def half_edges(self) -> tuple[Ints, Ints, Ints]:
        """Each one's start, its end, and the third corner of its facet."""
        facets = self.facets
        return facets.ravel(), facets[:, [1, 2, 0]].ravel(), facets[:, [2, 0, 1]].ravel()

    @cached_property
    def twins(self) -> Indices:
        """For each half-edge, the one that runs the other way. On the border, -1."""
        start, end, _ = self.half_edges
        keys = np.minimum(start, end).astype(np.int64) << 32 | np.maximum(start, end)
        order = np.argsort(keys)
        pairs = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        twins = np.full(len(keys), -1)
        twins[order[pairs]], twins[order[pairs + 1]] = order[pairs + 1], order[pairs]
        return twins

    def fans(self, vertices: Ints) -> tuple[Indices, Indices]:
        """The half-edges that leave these vertices, and for each, its vertex's place among them."""
        start = self.facets.ravel()
        degrees = np.bincount(start, minlength=vertices.max(initial=0) + 1)
        owner = np.repeat(np.arange(len(vertices)), degrees[vertices])
        offsets = (np.cumsum(degrees)[vertices] - np.cumsum(degrees[vertices]))[owner]
        return np.argsort(start, kind="stable")[offsets + np.arange(len(owner))], owner

    def doubled_areas(self) -> NDArray[np.int64]:
        """Not positive for a facet that has folded."""
        a, b, c = self.vertices[self.facets.T].astype(np.int64)
        return np.asarray((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0])

    def on_border(self, frame: tuple[int, int]) -> NDArray[np.bool_]:
        """For each vertex's x and y, whether it is at one end of the frame, where it must stay."""
        return np.asarray((self.vertices == 0) | (self.vertices == frame))

    def tiles(self, frame: tuple[int, int]) -> bool:
        """Whether the facets cover the frame exactly, and meet corner to corner."""
        start, end, _ = self.half_edges
        areas, inner = self.doubled_areas(), self.twins >= 0
        along = self.on_border(frame)[start] & (self.vertices[start] == self.vertices[end])
        return bool(
            ((self.vertices >= 0) & (self.vertices <= frame)).all()
            and (areas > 0).all()
            and areas.sum() == 2 * frame[0] * frame[1]
            and (start[inner] == end[self.twins[inner]]).all()
            and along[~inner].any(axis=1).all()
        )
