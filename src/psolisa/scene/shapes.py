"""Shapes of any kinds in one form: some points each, with radii and an angle, or a pen's width."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from psolisa.defaults import KINDS

Numbers = NDArray[np.float64]
Point = tuple[float, ...]

_TURNED = np.array([kind.startswith("rotated") for kind in KINDS])
_CURVE = KINDS.index("curve")


@dataclass(frozen=True, eq=False)
class Shapes:
    """Bottom first, and never changed once made. A number that a kind has no use for is 0."""

    kinds: NDArray[np.uint8]  # places in KINDS
    counts: NDArray[np.int32]  # of each one's points
    points: Numbers  # x and y: the corners, the course of a stroke, or the centre. Shape by shape
    radii: Numbers  # or half sides: along the axis, and across it
    angles: Numbers  # of the axis, in degrees from x towards y
    widths: Numbers
    colours: Numbers  # red, green and blue, from 0 to 1
    opacities: Numbers
    extras: NDArray[np.object_] | None = None  # for each, a user's own fields or None

    @classmethod
    def triangles(cls, corners: ArrayLike, fills: ArrayLike = (1, 1, 1, 1)) -> Self:
        """From six numbers each, and red, green, blue and opacity."""
        points = np.array(corners, float).reshape(-1, 2)
        count = len(points) // 3
        paint, zeros = np.array(np.broadcast_to(fills, (count, 4)), float), np.zeros((count, 4))
        kinds, counts = np.zeros(count, np.uint8), np.full(count, 3, np.int32)
        unused = zeros[:, :2], zeros[:, 2], zeros[:, 3]
        return cls(kinds, counts, points, *unused, paint[:, :3], paint[:, 3])

    @classmethod
    def joined(cls, parts: Sequence["Shapes"]) -> "Shapes":
        if len(parts) < 2:
            return parts[0] if parts else NO_SHAPES
        arrays: list[Any] = list(map(np.concatenate, zip(*(p.arrays for p in parts), strict=True)))
        if any(part.extras is not None for part in parts):
            extras = (np.full(len(p), None) if p.extras is None else p.extras for p in parts)
            arrays.append(np.concatenate(list(extras)))
        return cls(*arrays)

    def __len__(self) -> int:
        return len(self.kinds)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shapes) and all(map(np.array_equal, self.arrays, other.arrays))

    def __getitem__(self, chosen: slice | NDArray[Any]) -> "Shapes":
        """A slice, which takes no step, shares their memory."""
        counts = self.counts[chosen]
        if isinstance(chosen, slice):
            first = self.starts[chosen.indices(len(self))[0]]
            points = self.points[first : first + counts.sum()]
        else:
            shifts = self.starts[:-1][chosen] - (np.cumsum(counts) - counts)
            points = self.points[shifts.repeat(counts) + np.arange(counts.sum())]
        rest: list[Any] = [a[chosen] for a in (*self.arrays[3:], self.extras) if a is not None]
        return Shapes(self.kinds[chosen], counts, points, *rest)

    @property
    def arrays(self) -> list[NDArray[Any]]:
        """All that is drawn, in the order of the fields."""
        return [getattr(self, field.name) for field in fields(self)[:-1]]

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        """Where each one's points begin, and then where the last one's end."""
        return np.concatenate([[0], np.cumsum(self.counts, dtype=np.int64)])

    @property
    def kind_names(self) -> list[str]:
        """Of those that are present."""
        return [KINDS[kind] for kind in np.flatnonzero(np.bincount(self.kinds))]

    def outlines(self) -> list[list[Point]]:
        points, starts = list(map(tuple, self.points.tolist())), self.starts.tolist()
        return [points[start:end] for start, end in itertools.pairwise(starts)]

    def scaled(self, across: float, down: float, precision: type[Any] = np.float64) -> "Shapes":
        """Stretch them. Where that would skew one, it keeps its kind, its axis and its area."""
        scale, pen = np.array([across, down], precision), precision((across * down) ** 0.5)
        points, radii, angles, widths = (each.astype(precision) for each in self.arrays[2:6])
        radii *= scale
        if across != down and (turned := _TURNED[self.kinds]).any():
            radians = np.radians(angles[turned], dtype=float)
            x, y = across * np.cos(radians), down * np.sin(radians)
            radii[turned, 0] *= np.hypot(x, y) / across
            radii[turned, 1] *= across / np.hypot(x, y)
            angles[turned] = np.degrees(np.arctan2(y, x))
        return replace(self, points=points * scale, radii=radii, angles=angles, widths=widths * pen)

    @property
    def has_long_curves(self) -> bool:
        return bool((self.counts[self.kinds == _CURVE] > 3).any())

    def in_pieces(self) -> tuple["Shapes", NDArray[np.int32]]:
        """With each long curve cut into curves of three points; and the shape that each is from."""
        arcs = np.where(self.kinds == _CURVE, self.counts - 2, 1)
        owners = np.arange(len(self), dtype=np.int32).repeat(arcs)
        if len(owners) == len(self):
            return self, owners
        counts = np.where(self.kinds == _CURVE, 3, self.counts)[owners].astype(np.int32)
        places = np.arange(len(owners)) - (np.cumsum(arcs) - arcs)[owners]  # along each curve
        starts, firsts = np.cumsum(counts) - counts, self.starts[owners] + places
        points = self.points[(firsts - starts).repeat(counts) + np.arange(counts.sum())]
        # Two arcs meet half-way between their control points.
        later = starts[places > 0]
        points[later - 1] = points[later] = (points[later] + points[later + 1]) / 2
        rest: list[Any] = [each[owners] for each in self.arrays[3:]]
        return Shapes(self.kinds[owners], counts, points, *rest), owners

    def with_inserted(self, others: "Shapes", depths: NDArray[Any]) -> "Shapes":
        """Each of the others gets that many of these under it, or as many as there are."""
        places = np.concatenate([np.arange(len(self)) + 0.5, depths])
        return Shapes.joined([self, others])[np.argsort(places, kind="stable")]

    def reversed_where(self, backwards: NDArray[np.bool_]) -> "Shapes":
        """With the points of some in the opposite order."""
        places = np.arange(len(self.points))
        mirrored = (self.starts[:-1] + self.starts[1:] - 1).repeat(self.counts) - places
        order = np.where(backwards.repeat(self.counts), mirrored, places)
        return replace(self, points=self.points[order])


NO_SHAPES = Shapes.triangles([])
