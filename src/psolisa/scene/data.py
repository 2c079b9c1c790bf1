"""What a scene holds. The formats need only this, and `Scene` adds the methods that call them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from psolisa.scene.fields import Fields, describe
from psolisa.scene.rows import KIND, TRIANGLE_COLUMNS, Rows, from_triangles


@dataclass(frozen=True, eq=False, repr=False)
class SceneData:
    width: int
    height: int
    background: str | None
    triangles: NDArray[np.float64]
    details: Mapping[str, Any] = field(default_factory=dict)
    # Rows for the shapes of other kinds, each followed by the number of triangles under it.
    _others: Rows | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.triangles) + (0 if self._others is None else len(self._others))

    def __eq__(self, other: object) -> bool:
        """Scenes are equal if they draw the same."""
        return (
            isinstance(other, SceneData)
            and (self.width, self.height) == (other.width, other.height)
            and self.background == other.background
            and np.array_equal(rows_of(self), rows_of(other))
        )


AnyScene = TypeVar("AnyScene", bound=SceneData)


def rows_of(scene: SceneData) -> Rows:
    """Every shape, in the rows that scene/rows.py describes."""
    rows = from_triangles(np.asarray(scene.triangles, np.float64).reshape(-1, 10))
    if scene._others is None:
        return rows
    places = np.minimum(scene._others[:, -1].astype(np.intp), len(rows))
    return np.insert(rows, places, scene._others[:, :-1], axis=0)


def with_rows(scene: AnyScene, rows: Rows) -> AnyScene:
    """The scene with these shapes in place of its own."""
    is_triangle = rows[:, KIND] == 0
    triangles = np.ascontiguousarray(rows[is_triangle][:, TRIANGLE_COLUMNS])
    triangles.flags.writeable = False
    others = None
    if len(triangles) < len(rows):
        others = np.column_stack([rows, np.cumsum(is_triangle)])[~is_triangle]
    return replace(scene, triangles=triangles, _others=others)


def fields_of(scene: SceneData) -> Iterator[Fields]:
    return map(describe, rows_of(scene).tolist())


def only_triangles(scene: SceneData) -> bool:
    return scene._others is None


def first_shapes(scene: AnyScene, count: int) -> AnyScene:
    """The scene with only its first shapes. They share its memory."""
    if scene._others is None:
        return replace(scene, triangles=scene.triangles[:count])
    places = np.minimum(scene._others[:, -1], len(scene.triangles)) + np.arange(len(scene._others))
    others = int(np.searchsorted(places, count))
    triangles = scene.triangles[: count - others]
    return replace(scene, triangles=triangles, _others=scene._others[:others] if others else None)


def same_aspect(working: tuple[int, int], original: tuple[int, int]) -> bool:
    """Whether shrinking `original` could have given `working`, but for rounding."""
    scale = max(working) / max(original)
    return all(abs(side * scale - to) <= 1 for side, to in zip(original, working, strict=True))
