"""Shapes of any kinds in one form: some points each, with radii and an angle, or a pen's width."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from psolisa.defaults import SCENE_KINDS

Numbers = NDArray[np.float64]
Point = tuple[float, ...]

_TURNED = np.array([kind.startswith("rotated") for kind in SCENE_KINDS])
_CURVE, _POLYGON = map(SCENE_KINDS.index, ("curve", "polygon"))
_PIECE_POINTS = np.array([{"line": 2, "curve": 3, "polygon": 3}.get(k, 0) for k in SCENE_KINDS])


@dataclass(frozen=True, eq=False)
class Shapes:
    """Bottom first, and never changed once made. A number that a kind has no use for is 0."""

    kinds: NDArray[np.uint8]  # places in SCENE_KINDS
    counts: NDArray[np.int32]  # of each one's points
    points: Numbers  # x and y: the corners, the course of a stroke, or the centre. Shape by shape
    radii: Numbers  # or half sides: along the axis, and across it
    angles: Numbers  # of the axis, in degrees from x towards y
    widths: Numbers
    colours: Numbers  # red, green and blue, from 0 to 1
    opacities: Numbers
    extras: NDArray[np.object_] | None = None  # for each, a user's own fields or None
    gradients: Numbers | None = None  # two points, and the colour at each. `colours` is the mean

    @classmethod
    def plain(
        cls,
        kind: str,
        counts: ArrayLike,
        points: ArrayLike,
        colours: ArrayLike = 1,
        opacities: ArrayLike = 1,
    ) -> Self:
        """Of one kind that has only points."""
        count = len(counts := np.asarray(counts, np.int32))
        kinds, zeros = np.full(count, SCENE_KINDS.index(kind), np.uint8), np.zeros((count, 4))
        unused, places = (zeros[:, :2], zeros[:, 2], zeros[:, 3]), np.array(points, float)
        paint = np.full((count, 3), colours, float), np.full(count, opacities, float)
        return cls(kinds, counts, places.reshape(-1, 2), *unused, *paint)

    @classmethod
    def triangles(cls, corners: ArrayLike, fills: ArrayLike = (1, 1, 1, 1)) -> Self:
        """From six numbers each, and red, green, blue and opacity."""
        counts, paint = np.full(np.size(corners) // 6, 3), np.asarray(fills, float)
        return cls.plain("triangle", counts, corners, paint[..., :3], paint[..., 3])

    @classmethod
    def joined(cls, parts: Sequence["Shapes"]) -> "Shapes":
        if len(parts) < 2:
            return parts[0] if parts else NO_SHAPES
        arrays: list[Any] = list(map(np.concatenate, zip(*(p.arrays for p in parts), strict=True)))
        if any(part.extras is not None for part in parts):
            extras = (np.full(len(p), None) if p.extras is None else p.extras for p in parts)
            arrays.append(np.concatenate(list(extras)))
        if all(part.gradients is None for part in parts):
            return cls(*arrays)
        return replace(cls(*arrays), gradients=np.concatenate([part.fills for part in parts]))

    def __len__(self) -> int:
        return len(self.kinds)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shapes) or not all(map(np.array_equal, self.arrays, other.arrays)):
            return False
        return self.gradients is other.gradients or np.array_equal(self.fills, other.fills)

    def __getitem__(self, chosen: slice | NDArray[Any]) -> "Shapes":
        """A slice, which takes no step, shares their memory."""
        counts = self.counts[chosen]
        if isinstance(chosen, slice):
            first = self.starts[chosen.indices(len(self))[0]]
            points = self.points[first : first + counts.sum()]
        else:
            shifts = self.starts[:-1][chosen] - (np.cumsum(counts) - counts)
            points = self.points[shifts.repeat(counts) + np.arange(counts.sum())]
        others = *self.arrays[3:], self.extras, self.gradients
        rest: list[Any] = [None if each is None else each[chosen] for each in others]
        return Shapes(self.kinds[chosen], counts, points, *rest)

    @property
    def arrays(self) -> list[NDArray[Any]]:
        """Those that every shape has, in the order of the fields."""
        return [getattr(self, field.name) for field in fields(self)[:-2]]

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        """Where each one's points begin, and then where the last one's end."""
        return np.concatenate([[0], np.cumsum(self.counts, dtype=np.int64)])

    @property
    def kind_names(self) -> list[str]:
        """Of those that are present."""
        return [SCENE_KINDS[kind] for kind in np.flatnonzero(np.bincount(self.kinds))]

    def outlines(self) -> list[list[Point]]:
        points, starts = list(map(tuple, self.points.tolist())), self.starts.tolist()
        return [points[start:end] for start, end in itertools.pairwise(starts)]

    def scaled(self, across: float, down: float, precision: type[Any] = np.float64) -> "Shapes":
        """Stretch them. Where that would skew one, it keeps its kind, its axis and its area."""
        scale, pen = np.array([across, down], precision), precision((across * down) ** 0.5)
        radii, angles, widths = (each.astype(precision) for each in self.arrays[3:6])
        radii *= scale
        if across != down and (turned := _TURNED[self.kinds]).any():
            radians = np.radians(angles[turned], dtype=float)
            x, y = across * np.cos(radians), down * np.sin(radians)
            radii[turned, 0] *= np.hypot(x, y) / across
            radii[turned, 1] *= across / np.hypot(x, y)
            angles[turned] = np.degrees(np.arctan2(y, x))
        stretched = self.placed(lambda points: points.astype(precision) * scale)
        return replace(stretched, radii=radii, angles=angles, widths=widths * pen)

    @property
    def fit_rows(self) -> bool:
        """Whether each is one of the kernels' rows, as every shape of scene version 2 is."""
        return self.gradients is None and self.in_pieces()[0] is self

    @property
    def fills(self) -> Numbers:
        """As `gradients`, where a flat colour is one that has no length."""
        if self.gradients is not None:
            return self.gradients
        return np.hstack([np.zeros((len(self), 4)), self.colours, self.colours])

    def in_pieces(self) -> tuple["Shapes", NDArray[np.int32]]:
        """Long lines and curves as short ones, and polygons as triangles; and whose each one is."""
        sizes = np.where(_PIECE_POINTS[self.kinds], _PIECE_POINTS[self.kinds], self.counts)
        pieces = self.counts - sizes + 1
        owners = np.arange(len(self), dtype=np.int32).repeat(pieces)
        if len(owners) == len(self) and _POLYGON not in self.kinds:
            return self, owners
        counts, kinds = sizes[owners].astype(np.int32), self.kinds[owners]
        places = np.arange(len(owners)) - (np.cumsum(pieces) - pieces)[owners]  # in each shape
        starts, firsts = np.cumsum(counts) - counts, self.starts[owners] + places
        points = self.points[(firsts - starts).repeat(counts) + np.arange(counts.sum())]
        # Two arcs meet half-way between their control points.
        later = starts[(places > 0) & (kinds == _CURVE)]
        points[later - 1] = points[later] = (points[later] + points[later + 1]) / 2
        fans = kinds == _POLYGON
        points[starts[fans]], kinds[fans] = self.points[self.starts[owners[fans]]], 0
        rest: list[Any] = [each[owners] for each in self.arrays[3:]]
        shades = None if self.gradients is None else self.gradients[owners]
        return replace(Shapes(kinds, counts, points, *rest), gradients=shades), owners

    def placed(self, move: Callable[[Numbers], Numbers]) -> "Shapes":
        """With each point put through a function, and each gradient's two as well."""
        if (shades := self.gradients) is not None:
            shades = np.hstack([move(shades[:, :2]), move(shades[:, 2:4]), shades[:, 4:]])
        return replace(self, points=move(self.points), gradients=shades)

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
