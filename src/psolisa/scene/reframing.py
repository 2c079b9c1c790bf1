"""Another crop, background or page for a finished scene, with no new search."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from psolisa import paper
from psolisa.boxes import Box, Size, View, resized
from psolisa.errors import UsageError
from psolisa.picture.crop import Crop
from psolisa.scene import focus_map
from psolisa.scene.formats import raster
from psolisa.scene.model import AnyScene, Layer, PageLayout, SceneData
from psolisa.scene.shapes import Shapes
from psolisa.scene.sizes import on_page, page_of, picture_size, resized_layout
from psolisa.scene.wireframe import outline_for

_TRIAL_SIDE = 256
_UNSEEN = 1 / 255  # the mean share of a background that shows, below which no one would notice


class Reframing(NamedTuple):
    """The options of `psolisa render`, checked. `options/reframing.py` makes one."""

    output_size: paper.OutputSize | None = None
    dpi: int | None = None
    margin: str | None = None
    bleed: str | None = None
    crop: str | Box | None = None
    background: str | None = None
    outline: str | None = None
    stroke_width: float | str | None = None
    min_piece: str | None = None

    def of(
        self, scene: AnyScene, *, plotted: bool = False, views: list[View] | None = None
    ) -> AnyScene:
        """`plotted` brings a plot's margin. `views` keeps the crop from one call to the next."""
        layout = resized_layout(scene, self.output_size, self.dpi, self.margin, self.bleed)
        layout = paper.for_plot(layout) if plotted else layout
        if (wanted := self.crop) is not None and wanted != "none":
            views = [] if views is None else views
            views[:] = views or [_view(scene, wanted, layout)]
            scene = _cropped(scene, views[0])
            layout = layout._replace(proportion=wanted if isinstance(wanted, str) else None)
        elif self.crop is not None and scene.crop:
            raise UsageError("the scene holds nothing outside its crop. Draw the picture again.")
        if self.background is not None:
            scene = _on_background(scene, self.background)
        if self.min_piece is not None:
            settings: Any = {**(scene.settings or {}), "min_piece": self.min_piece}
            scene = replace(scene, settings=settings)
        if self == Reframing() and not plotted:
            return scene
        scene = on_page(scene, layout)
        return (
            _outlined(scene, self.outline, self.stroke_width)
            if self.outline or self.stroke_width
            else scene
        )

    def alike(self) -> Callable[[AnyScene], AnyScene]:
        """For frames. The crop stays where it falls in the first one that this is given."""
        views: list[View] = []
        return lambda scene: self.of(scene, views=views)

    def note(self, scene: SceneData) -> str | None:
        """What a user should know of the scene that came of it."""
        if self.background in (None, "auto"):
            return None
        page = page_of(scene).shrunk(_TRIAL_SIDE)
        alpha = np.asarray(raster.to_image(replace(scene, background=None), page.picture))[..., 3]
        if 1 - alpha.mean() / 255 > _UNSEEN:
            return None
        where = "only in the margins" if max(page.margins) > 0 else "nowhere"
        return f"The new background shows {where}, since the shapes cover all of the picture."


def _shown(scene: SceneData) -> View:
    return scene.crop or View.all_of(picture_size(scene))


def _view(scene: SceneData, wanted: str | Box, layout: paper.Layout) -> View:
    """In the pixels of the original, as a search's crop is."""
    shown = _shown(scene)
    left, top, across, down = shown.box
    if isinstance(wanted, str):
        shape = paper.crop_shape(wanted, shown.size, layout)
        kept = focus_map.favoured_boxes(scene.focus_map, shown.size) if scene.focus_map else []
        crop = Crop("{}:{}".format(*shape), kept)
        x, y, *size = crop.view(shown.size, lambda: [] if kept else _faces(scene, shown.size)).box
        return View((left + x, top + y, size[0], size[1]), shown.whole)
    x, y, width, height = wanted
    if x < left or y < top or x + width > left + across or y + height > top + down:
        raise UsageError(
            f"the crop {x},{y},{width},{height} reaches outside the scene, which shows "
            f"{left},{top},{across},{down} of its picture"
        )
    return View((x, y, width, height), shown.whole)


def _faces(scene: SceneData, size: Size) -> list[Box]:
    """Those in the drawing, for a scene that does not say where its picture's were."""
    from psolisa.picture import faces, load_picture

    drawn = raster.to_image(scene, paper.lay_out(size, faces.CLOSE_SIDE).pixels)
    found = faces.find_faces(load_picture(drawn, faces.CLOSE_SIDE).pixels, faces.CLOSE_SIDE)
    return resized(found or [], drawn.size, size)


def _cropped(scene: AnyScene, view: View) -> AnyScene:
    """Shapes only move, and by whole units, so their numbers stay short."""
    shown, frame = _shown(scene), (scene.width, scene.height)
    if view == shown:
        return scene
    x, y, width, height = View(shown.inwards([view.box], frame)[0], frame).rounded().box
    share = View((x, y, width, height), frame).on((1, 1)).box
    pixels = max(page_of(scene).picture) * max(width, height) / max(frame)
    return replace(
        scene,
        width=int(width),
        height=int(height),
        layers=tuple(_moved(layer, (x, y, width, height)) for layer in scene.layers),
        picture_size=view.size,
        crop=view,
        output_size=max(1, round(pixels)),  # so that a pen keeps its width among the shapes
        focus_map=scene.focus_map and focus_map.within(scene.focus_map, share),
        style_data=None,
    )


def _moved(layer: Layer, box: Box) -> Layer:
    """Tiles all stay, since they are known as tiles by how they fit together."""

    def moved(shapes: Shapes) -> Shapes:
        return shapes.placed(lambda points: (points - box[:2]).round(9))

    shapes = moved(layer.shapes)
    if len(shapes) and not layer.tiled:
        reach = (shapes.widths + shapes.radii.sum(axis=1))[:, None]
        low, high = (
            f.reduceat(shapes.points, shapes.starts[:-1]) for f in (np.minimum, np.maximum)
        )
        shapes = shapes[((high + reach > 0) & (low - reach < box[2:])).all(axis=1)]
    return layer._replace(shapes=shapes, holes=moved(layer.holes))


def _outlined(scene: AnyScene, colour: str | None, width: float | str | None) -> AnyScene:
    if not any(layer.tiled for layer in scene.layers):
        raise UsageError("an outline is for facets and cells, and this scene has none")
    if not (colour := colour or (scene.outline and scene.outline.colour)):
        raise UsageError("stroke-width is the width of the tiles' outline. Add --outline black.")
    if isinstance(width, str):
        if not (dpi := page_of(scene).dpi):
            raise UsageError(
                "that stroke-width needs a true size. Add one such as --output-size A4."
            )
        width = (paper.millimetres(width) or 0) / paper.INCH * dpi
    outline = outline_for(scene, colour, width)
    if scene.outline and not width:
        outline = outline._replace(width=scene.outline.width)
    settings: Any = {**(scene.settings or {}), "outline": colour} | (
        {"stroke_width": width} if width else {}
    )
    return replace(scene, outline=None if colour == "none" else outline, settings=settings)


def _on_background(scene: AnyScene, background: str) -> AnyScene:
    if background == "auto":
        return scene
    return replace(
        scene,
        background=None if background == "none" else background,
        settings=cast(Any, {**(scene.settings or {}), "background": background}),
        page_layout=scene.page_layout or PageLayout(),  # so that the margins take it too
    )
