"""A scene: layers of shapes on a background, as a search returns them and as files hold them."""

import dataclasses
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL.Image import Image

from psolisa import limits
from psolisa.errors import UsageError
from psolisa.paper import OutputSize
from psolisa.scene import fields, formats
from psolisa.scene.details import details_of, with_details
from psolisa.scene.formats import raster, scene_file, svg
from psolisa.scene.ink import find_pens, is_pen_drawing
from psolisa.scene.model import AnyScene, SceneData, all_shapes, holes_of, only_triangles, painted
from psolisa.scene.released_rows import pickled_shapes
from psolisa.scene.shapes import Shapes
from psolisa.scene.sizes import page_of, sized
from psolisa.scene.tiles import find_layers
from psolisa.system.files import StrPath


@dataclasses.dataclass(frozen=True, init=False, eq=False, repr=False, match_args=False)
class Scene(SceneData):
    """Shapes on a background. Get one from `approximate` or `Scene.load`.

    `background` is '#rrggbb', or None if transparent.
    """

    __match_args__ = ("width", "height", "background", "triangles", "details")

    def __init__(
        self,
        width: int,
        height: int,
        background: str | None,
        triangles: ArrayLike | None = None,
        details: Mapping[str, Any] | None = None,
        **typed: Any,
    ) -> None:
        """`triangles` and `details` take the place of any that the `typed` fields have."""
        scene = SceneData(width, height, background, **typed)
        if triangles is not None:
            rows, old = np.asarray(triangles, float).reshape(-1, 10), all_shapes(scene)
            others, depths = old[old.kinds != 0], np.cumsum(old.kinds == 0)[old.kinds != 0]
            shapes = Shapes.triangles(rows[:, :6], rows[:, 6:]).with_inserted(others, depths)
            scene = _holding(scene, shapes)
        if details is not None:
            try:
                scene = with_details(scene, details, all_shapes(scene))
            except ValueError as error:
                raise UsageError(str(error)) from None
        vars(self).update(vars(scene))

    @classmethod
    def of(cls, data: SceneData) -> Self:
        return cls(**{each.name: getattr(data, each.name) for each in dataclasses.fields(data)})

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a scene file, or Geometrize's JSON."""
        return cls.of(scene_file.read_scene(path))

    @property
    def shapes(self) -> tuple[dict[str, Any], ...]:
        """A copy of every shape, bottom first, with the fields that it has in a scene file.

        {"kind": "circle", "centre": [40.0, 25.5], "radius": 9.0, "fill": "#c89b50", "opacity": 0.5}
        """
        return tuple(fields.with_extras(all_shapes(self)))

    @cached_property
    def triangles(self) -> NDArray[np.float64]:
        """A row for each, bottom first: three corners, then red, green, blue and opacity."""
        shapes = (every := all_shapes(self))[every.kinds == 0]
        rows = np.column_stack([shapes.points.reshape(-1, 6), shapes.colours, shapes.opacities])
        rows.flags.writeable = False
        return rows

    @property
    def details(self) -> dict[str, Any]:
        """The scene file's other fields."""
        return _Details(self)

    def with_shapes(self, shapes: Iterable[Mapping[str, Any]]) -> "Scene":
        """A scene with these shapes in place of its own. A bad one raises `PsolisaError`.

        A colour may also be a name or red, green and blue, and any list a NumPy array.
        """
        from psolisa.scene.given_shapes import parse_one

        most = limits.MAX_MARKS if is_pen_drawing(self) else limits.MAX_TRIANGLES
        return _holding(self, fields.parse(list(shapes), most, parse_one))

    def save(
        self, path: StrPath, size: OutputSize | None = None, *, dpi: int | None = None
    ) -> None:
        """Write the format that the extension names, as -o does.

        `size` is the long side in pixels, a length such as "30cm", or a paper such as "A4".
        """
        formats.save(sized(self, size, dpi), path)

    def to_svg(self, size: OutputSize | None = None, *, dpi: int | None = None) -> str:
        """The text of an SVG, of a size as in `save`."""
        return svg.encode(self, page_of(sized(self, size, dpi))).decode()

    def to_image(self, size: OutputSize | None = None, *, dpi: int | None = None) -> Image:
        """A PIL image, of a size as in `save`: RGB, or RGBA with no background."""
        return raster.page_image(self, page_of(sized(self, size, dpi)))

    def __repr__(self) -> str:
        noun = "triangles" if only_triangles(self) else "shapes"
        return f"<Scene of {len(self)} {noun}, {self.width} x {self.height}>"

    def _repr_svg_(self) -> str:
        return self.to_svg(512)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "layers" not in state:  # an earlier release's pickle
            scene = Scene(state["width"], state["height"], state["background"], state["triangles"])
            shapes = pickled_shapes(all_shapes(scene), state.get("_others"))
            state = vars(with_details(scene, state["details"], shapes))
        vars(self).update({key: each for key, each in state.items() if key != "triangles"})


class _Details(dict[str, Any]):
    """Setting or deleting one of these changes the scene."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(details_of(scene))
        self._scene = scene

    def __setitem__(self, key: str, value: Any) -> None:
        self._become({**self, key: value})

    def __delitem__(self, key: str) -> None:
        self._become({other: each for other, each in self.items() if other != key})

    def update(self, *others: Any, **more: Any) -> None:
        self._become({**self, **dict(*others, **more)})

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def _become(self, details: dict[str, Any]) -> None:
        vars(self._scene).update(vars(dataclasses.replace(self._scene, details=details)))  # type: ignore[call-arg]
        self.clear()
        super().update(details)


def _holding(scene: AnyScene, shapes: Shapes) -> AnyScene:
    if is_pen_drawing(scene):
        return dataclasses.replace(scene, layers=find_pens(shapes))
    if (holes := holes_of(scene)) is None:
        return painted(scene, shapes)
    return dataclasses.replace(scene, layers=find_layers(shapes, holes))
