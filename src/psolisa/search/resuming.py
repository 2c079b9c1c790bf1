"""Carrying on from a saved scene: its settings, its crop, and its shapes on this picture."""

from dataclasses import replace
from typing import cast

import numpy as np

from psolisa import defaults, limits
from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.picture.crop import Box, Crop, View
from psolisa.scene import Scene
from psolisa.scene.data import rows_of, same_aspect
from psolisa.scene.mesh import is_mesh
from psolisa.scene.rows import KINDS, Rows, kinds_of, scaled, shifted
from psolisa.search.working_picture import working_size


def inherited_settings(settings: Settings, scene: Scene) -> Settings:
    """Fill in what the user left open from the scene that is resumed."""
    if settings.shape and settings.low_poly != is_mesh(scene):
        which = "is low-poly, which takes no other shape" if is_mesh(scene) else "is not low-poly"
        raise UsageError(f"the scene to resume {which}. Leave out --shape, or start afresh.")
    saved = dict(scene.details.get("settings", {}))
    if "mesh" in scene.details:  # its shapes may have been edited into something else
        saved["shape"] = defaults.LOW_POLY if is_mesh(scene) else None
    inherited = settings.inheriting(saved)
    present = [KINDS[kind] for kind in np.unique(kinds_of(rows_of(scene)))]
    size = min(max(scene.width, scene.height), limits.MAX_WORKING_SIZE)
    if scene.details.get("picture_size") == [scene.width, scene.height]:
        # A small source capped the saved size, and this source may be larger.
        size = max(size, working_size(settings))
    return replace(
        inherited,
        triangles=settings.triangles or max(inherited.triangles or 0, len(scene)) or None,
        size=settings.size or size,
        shape=inherited.shape or present or None,
    )


def saved_view(scene: Scene) -> View | None:
    """The crop that the scene was made with."""
    if (crop := scene.details.get("crop")) is None:
        return None
    return View(tuple(crop["box"]), tuple(crop["of"]))


def crop_for(settings: Settings, scene: Scene | None) -> Crop | None:
    """A resumed scene keeps its crop, unless another box or another proportion is asked for."""
    wanted, saved = settings.crop, None if scene is None else saved_view(scene)
    if wanted is None:
        return None if saved is None else Crop(saved)
    if wanted == "none":
        return None
    crop = Crop(cast(Box | str, wanted), settings.boxes)
    if saved and isinstance(wanted, str) and crop.size_in(saved.whole) == saved.size:
        return Crop(saved)
    return crop


def place_of(scene: Scene, view: View) -> View:
    """The part of a picture that the scene shows, where this run is to draw `view` of it."""
    frame, saved = (scene.width, scene.height), saved_view(scene)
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


def placed_shapes(scene: Scene, view: View, frame: tuple[int, int]) -> Rows:
    """The scene's shapes, each on what it drew before, in a frame that shows `view`."""
    (left, top, width, height), *_ = view.inwards([place_of(scene, view).box], frame)
    rows = shifted(scaled(rows_of(scene), width / scene.width, height / scene.height), left, top)
    circles = kinds_of(rows) == KINDS.index("circle")
    rows[circles, 3] = rows[circles, 2]
    return rows
