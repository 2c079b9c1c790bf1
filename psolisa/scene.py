"""The result of a search: triangles on a background."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from psolisa import export
from psolisa.drawing import Drawing, output_shape, rows_of, same_shape, with_rows
from psolisa.files import StrPath

if TYPE_CHECKING:
    from PIL.Image import Image

__all__ = ["Scene", "output_shape", "rows_of", "same_shape", "with_rows"]


@dataclass(frozen=True, eq=False, repr=False)
class Scene(Drawing):
    """Triangles on a background. Get one from `approximate` or `Scene.load`.

    `triangles` has a row for each triangle, bottom first: x and y of three corners, then red,
    green, blue and opacity from 0 to 1. `background` is '#rrggbb', or None if transparent.
    `details` holds the scene file's other fields.
    """

    @classmethod
    def load(cls, path: StrPath) -> "Scene":
        """Read a scene file."""
        from psolisa.scene_file import read_scene

        return cls(**vars(read_scene(path)))

    def save(self, path: StrPath, size: int | None = None) -> None:
        """Write .svg, .png, .jpg, .webp or a .json scene file. `size` is the long side."""
        export.save(self, path, size)

    def to_svg(self, size: int | None = None) -> str:
        """The text of an SVG whose long side is `size` pixels."""
        from psolisa.export.svg import to_svg

        return to_svg(self, output_shape(self, size))

    def to_image(self, size: int | None = None) -> "Image":
        """A PIL image whose long side is `size` pixels: RGB, or RGBA with no background."""
        from psolisa.export.raster import to_image

        return to_image(self, output_shape(self, size))

    def __repr__(self) -> str:
        return f"<Scene of {len(self)} triangles, {self.width} x {self.height}>"

    def _repr_svg_(self) -> str:
        return self.to_svg(512)
