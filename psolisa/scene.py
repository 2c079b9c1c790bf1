"""The result of a search: triangles on a background."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults
from psolisa.errors import check_integer
from psolisa.files import StrPath
from psolisa.limits import MAX_OUTPUT_SIZE
from psolisa.shapes import KIND, TRIANGLE_COLUMNS, Rows, from_triangles

if TYPE_CHECKING:
    from PIL.Image import Image


@dataclass(frozen=True, eq=False, repr=False)
class Scene:
    """Triangles on a background. Get one from `approximate` or `Scene.load`.

    `triangles` has a row for each triangle, bottom first: x and y of three corners, then red,
    green, blue and opacity from 0 to 1. `background` is '#rrggbb', or None if transparent.
    `details` holds the scene file's other fields.
    """

    width: int
    height: int
    background: str | None
    triangles: NDArray[np.float64]
    details: Mapping[str, Any] = field(default_factory=dict)
    # Rows for the shapes of other kinds, each followed by the number of triangles under it.
    _others: Rows | None = field(default=None, kw_only=True)

    @classmethod
    def load(cls, path: StrPath) -> "Scene":
        """Read a scene file."""
        from psolisa.scene_file import read_scene

        return read_scene(path)

    def save(self, path: StrPath, size: int | None = None) -> None:
        """Write .svg, .png, .jpg, .webp or a .json scene file. `size` is the long side."""
        from psolisa.export import save

        save(self, path, size)

    def to_svg(self, size: int | None = None) -> str:
        """The text of an SVG whose long side is `size` pixels."""
        from psolisa.export.svg import to_svg

        return to_svg(self, output_shape(self, size))

    def to_image(self, size: int | None = None) -> "Image":
        """A PIL image whose long side is `size` pixels: RGB, or RGBA with no background."""
        from psolisa.export.raster import to_image

        return to_image(self, output_shape(self, size))

    def __len__(self) -> int:
        return len(self.triangles) + (0 if self._others is None else len(self._others))

    def __eq__(self, other: object) -> bool:
        """Scenes are equal if they draw the same."""
        return (
            isinstance(other, Scene)
            and (self.width, self.height) == (other.width, other.height)
            and self.background == other.background
            and np.array_equal(rows_of(self), rows_of(other))
        )

    def __repr__(self) -> str:
        return f"<Scene of {len(self)} triangles, {self.width} x {self.height}>"

    def _repr_svg_(self) -> str:
        return self.to_svg(512)


def rows_of(scene: Scene) -> Rows:
    """Every shape, in the rows that shapes.py describes."""
    rows = from_triangles(np.asarray(scene.triangles, np.float64).reshape(-1, 10))
    if scene._others is None:
        return rows
    places = np.minimum(scene._others[:, -1].astype(np.intp), len(rows))
    return np.insert(rows, places, scene._others[:, :-1], axis=0)


def with_rows(scene: Scene, rows: Rows) -> Scene:
    """The scene with these shapes in place of its own."""
    is_triangle = rows[:, KIND] == 0
    triangles = np.ascontiguousarray(rows[is_triangle][:, TRIANGLE_COLUMNS])
    triangles.flags.writeable = False
    others = None
    if len(triangles) < len(rows):
        others = np.column_stack([rows, np.cumsum(is_triangle)])[~is_triangle]
    return replace(scene, triangles=triangles, _others=others)


def same_shape(working: tuple[int, int], original: tuple[int, int]) -> bool:
    """Whether shrinking `original` could have given `working`, but for rounding."""
    scale = max(working) / max(original)
    return all(
        abs(side * scale - small) <= 1 for side, small in zip(original, working, strict=True)
    )


def output_shape(scene: Scene, size: int | None) -> tuple[int, int]:
    """Width and height in pixels, in the proportions of the original picture."""
    if size is None:
        size = scene.details.get("output_size", defaults.OUTPUT_SIZE)
    size = check_integer("the output size", size, 1, MAX_OUTPUT_SIZE)
    width, height = scene.details.get("picture_size", (scene.width, scene.height))
    if not same_shape((scene.width, scene.height), (width, height)):  # the frame has been edited
        width, height = scene.width, scene.height
    scale = size / max(width, height)
    return max(1, round(width * scale)), max(1, round(height * scale))
