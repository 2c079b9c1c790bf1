"""Carrying on from a saved scene: its settings, its crop, and its shapes on this picture."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from psolisa import defaults, limits
from psolisa.boxes import Box, View
from psolisa.defaults import KINDS
from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.options.styles import STACK, STYLES, StyleOptions, shape_words, style_for
from psolisa.paper import INCH
from psolisa.picture.crop import Crop
from psolisa.scene import Scene
from psolisa.scene.ink import BLACK, WHITE, is_pen_drawing, pen_of
from psolisa.scene.model import SceneData, all_shapes, same_aspect
from psolisa.scene.shapes import Shapes
from psolisa.scene.sizes import page_of, saved_size
from psolisa.search.budgets import pen_width, working_size
from psolisa.search.page import layout_for


def style_of(scene: SceneData) -> StyleOptions:
    """The one that drew it or, if it has been edited into something else, one that could have."""
    tiled = [layer.tiled for layer in scene.layers] == [True]
    ink = {layer.ink for layer in scene.layers} == {True}
    kinds = set(all_shapes(scene).kind_names) if ink or tiled else set()

    def could_draw(style: StyleOptions) -> bool:
        return (style.tiled, style.ink) == (tiled, ink) and kinds <= set(style.kinds)

    named = style_for((scene.settings or {}).get("shape"))
    return next(filter(could_draw, (named, *STYLES.values())), STACK)


def inherited_settings(settings: Settings, scene: Scene) -> Settings:
    """Fill in what the user left open from the scene that is resumed."""
    style, saved = style_of(scene), dict(scene.settings or {})
    settings = settings.at_size(*saved_size(scene))
    _check_style(settings, style)
    if style.ink:
        saved |= _edited_pens(scene, saved)
    elif style is STACK and not settings.shape and _needs_its_style(scene):
        kind = "curve" if is_pen_drawing(scene) else "triangle"
        raise UsageError(
            "the scene to resume has been given shapes or opacities that its own style lacks. To "
            f"carry on in overlapping shapes, which will look quite different, add --shape {kind}."
        )
    if style_for(saved.get("shape")) != style:
        saved = {name: value for name, value in saved.items() if not style.refuses(name)}
        saved["shape"] = shape_words(style)[0]
    inherited = settings.inheriting(saved)
    if style.ink and not settings.stroke_width and not settings.pen_millimetres:
        inherited = _with_real_pen(inherited, saved.get("pen_millimetres"), page_of(scene).dpi)
    size = min(max(scene.width, scene.height), limits.MAX_WORKING_SIZE)
    count = max(inherited.triangles or 0, len(scene))
    if not style.tiled:  # long strokes and polygons go on in pieces
        count = min(max(count, len(all_shapes(scene).in_pieces()[0])), limits.MAX_TRIANGLES)
    if scene.picture_size == (scene.width, scene.height):
        # A small source capped the saved size, and this source may be larger.
        size = max(size, working_size(inherited if style.ink else settings))
    return replace(
        inherited,
        triangles=inherited.triangles if style.ink else settings.triangles or count or None,
        size=settings.size or size,
        shape=inherited.shape or all_shapes(scene).in_pieces()[0].kind_names or None,
    )


def _with_real_pen(settings: Settings, millimetres: object, dpi: int | None) -> Settings:
    """A pen that was given a true width is no wider on larger paper."""
    if not dpi or not isinstance(millimetres, float):
        return settings
    return replace(settings, stroke_width=round(millimetres / INCH * dpi, 4), true_pen=millimetres)


def _needs_its_style(scene: Scene) -> bool:
    """Overlapping shapes have no ink, polygons, gradients or outlines."""
    shapes = all_shapes(scene)
    is_decorated = scene.outline is not None or shapes.gradients is not None
    return is_pen_drawing(scene) or is_decorated or "polygon" in shapes.kind_names


def _edited_pens(scene: Scene, saved: Mapping[str, Any]) -> dict[str, Any]:
    """The colours and the width of its marks, where those are no longer what its settings say."""
    pens, shapes = dict.fromkeys(filter(None, map(pen_of, scene.layers))), all_shapes(scene)
    changed: dict[str, Any] = {}
    if not pens:
        return changed
    named = saved.get("palette") if isinstance(saved.get("palette"), list) else [BLACK, WHITE]
    if any(pen not in cast(list[str], named) for pen in pens):
        changed["palette"] = list(pens)
    output = scene.output_size or defaults.OUTPUT_SIZE
    width = (
        np.median(shapes.widths + 2 * shapes.radii[:, 0]) * output / max(scene.width, scene.height)
    )
    look = Settings(shape=style_of(scene).name, output_size=max(page_of(scene).pixels))
    usual = saved.get("stroke_width") or pen_width(look)
    if width >= limits.MIN_LENGTH and not (
        isinstance(usual, int | float) and abs(usual - width) < 0.02 * width
    ):
        changed |= {"stroke_width": round(float(width), 3), "pen_millimetres": None}
    return changed


def _check_style(settings: Settings, style: StyleOptions) -> None:
    """A refusal names the option that was typed, which may be a look."""
    look, from_look = settings.look or ("", ())
    asked = settings.style if settings.shape else style
    if asked != style or any(map(style.refuses, from_look)):
        flag = "--shape" if asked != style and "shape" not in from_look else "--preset"
        which = style.resume_refusal(asked, look)
        raise UsageError(f"the scene to resume {which}. Leave out {flag}, or start afresh.")


def crop_for(settings: Settings, scene: Scene | None) -> Crop | None:
    """A resumed scene keeps its crop, unless another box or another proportion is asked for."""
    wanted, saved = settings.crop, None if scene is None else scene.crop
    if wanted is None:
        return None if saved is None else Crop(saved)
    if wanted == "none":
        return None
    crop = Crop(cast(Box | str, wanted), settings.boxes, layout_for(settings, scene))
    if saved and isinstance(wanted, str) and crop.size_in(saved.whole) == saved.size:
        return Crop(saved)
    return crop


def place_of(scene: Scene, view: View) -> View:
    """The part of a picture that the scene shows, where this run is to draw `view` of it."""
    frame, saved = (scene.width, scene.height), scene.crop
    if saved is None:
        if same_aspect(frame, view.whole):
            return View.all_of(view.whole)
        if same_aspect(frame, view.size):  # drawn from a copy that was cropped elsewhere
            return view
    elif same_aspect(*sorted([saved.whole, view.whole], key=max)):
        return saved.on(view.whole).rounded()
    made = "is" if saved is None else "is a crop of a picture of"
    width, height = frame if saved is None else saved.whole
    raise UsageError(
        f"the scene to resume {made} {width} x {height}, so it was not made from this picture, "
        f"which is {view.whole[0]} x {view.whole[1]}"
    )


def on_its_own_file(scene: Scene, view: View, style: StyleOptions) -> Scene:
    """Earlier releases read some files in other proportions, such as a scan of uneven dpi."""
    saved = scene.crop or View.all_of((scene.width, scene.height))
    read_as = scene.crop.whole if scene.crop else scene.picture_size or view.whole
    if same_aspect(*sorted([read_as, view.whole], key=max)):
        return scene
    if not style.recrops:
        raise UsageError(
            "the scene to resume was drawn by an earlier release, which read this picture in the "
            f"wrong proportions. Its {style.noun}s cannot be stretched, so start afresh."
        )
    return replace(scene, crop=saved.on(view.whole))


def placed_shapes(scene: Scene, view: View, frame: tuple[int, int]) -> Shapes:
    """The scene's shapes, each on what it drew before, in a frame that shows `view`."""
    (left, top, width, height), *_ = view.inwards([place_of(scene, view).box], frame)
    shapes = all_shapes(scene).scaled(width / scene.width, height / scene.height)
    is_circle = shapes.kinds[:, None] == KINDS.index("circle")
    radii = np.where(is_circle, shapes.radii[:, :1], shapes.radii)
    return replace(shapes, points=shapes.points + np.array([left, top]), radii=radii)
