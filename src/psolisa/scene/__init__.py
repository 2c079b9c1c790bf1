"""A scene: shapes on a background, as a search returns them and as files hold them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from PIL.Image import Image

from psolisa.paper import OutputSize
from psolisa.scene import fields, formats
from psolisa.scene.data import SceneData, fields_of, only_triangles, with_rows
from psolisa.scene.formats import raster, scene_file, svg
from psolisa.scene.sizes import page_of, sized
from psolisa.system.files import StrPath


@dataclass(frozen=True, eq=False, repr=False)
class Scene(SceneData):
    """Shapes on a background. Get one from `approximate` or `Scene.load`.

    `shapes` describes every shape. `triangles` has a row for each one that is a triangle, bottom
    first: x and y of three corners, then red, green, blue and opacity from 0 to 1. `background` is
    '#rrggbb', or None if transparent. `details` holds the scene file's other fields.
    """

    @property
    def shapes(self) -> tuple[dict[str, Any], ...]:
        """A copy of every shape, bottom first, with the fields that it has in a scene file.

        {"kind": "circle", "centre": [40.0, 25.5], "radius": 9.0, "fill": "#c89b50", "opacity": 0.5}
        """
        return tuple(fields_of(self))

    def with_shapes(self, shapes: Iterable[Mapping[str, Any]]) -> "Scene":
        """A scene with these shapes in place of its own. A bad one raises `PsolisaError`."""
        return with_rows(self, fields.parse(list(shapes)))

    @classmethod
    def load(cls, path: StrPath) -> "Scene":
        """Read a scene file, or Geometrize's JSON."""
        return cls(**vars(scene_file.read_scene(path)))

    def save(
        self, path: StrPath, size: OutputSize | None = None, *, dpi: int | None = None
    ) -> None:
        """Write the format that the extension names, as -o does.

        `size` is the long side in pixels, a length such as "30cm", or a paper such as "A4".
        """
        formats.save(sized(self, size, dpi), path)

    def to_svg(self, size: OutputSize | None = None, *, dpi: int | None = None) -> str:
        """The text of an SVG, of a size as in `save`."""
        return svg.to_svg(self, page_of(sized(self, size, dpi)))

    def to_image(self, size: OutputSize | None = None, *, dpi: int | None = None) -> Image:
        """A PIL image, of a size as in `save`: RGB, or RGBA with no background."""
        return raster.page_image(self, page_of(sized(self, size, dpi)))

    def __repr__(self) -> str:
        noun = "triangles" if only_triangles(self) else "shapes"
        return f"<Scene of {len(self)} {noun}, {self.width} x {self.height}>"

    def _repr_svg_(self) -> str:
        return self.to_svg(512)
