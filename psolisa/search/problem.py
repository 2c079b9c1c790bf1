"""A picture and the user's settings, turned into what a search aims at and starts from."""

import math
from dataclasses import replace

import numpy as np

from psolisa import defaults, limits
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.options.values import Box
from psolisa.picture import Source, load_mask
from psolisa.scene import Scene
from psolisa.scene.data import rows_of, same_aspect
from psolisa.scene.mesh import is_mesh
from psolisa.scene.rows import COLUMNS, KINDS, kinds_of, scaled
from psolisa.search import colours, focus
from psolisa.search.constraints import ShapeConstraints
from psolisa.search.working_picture import WorkingPicture, working_size

NO_SHAPES = np.empty((0, COLUMNS), np.float32)
MAX_PSNR = 100.0  # stands for a perfect match, since JSON has no infinity


class Problem:
    """Reads and checks every input, so that whatever is wrong is said before the search starts."""

    def __init__(
        self,
        image: Source | WorkingPicture,
        settings: Settings,
        *,
        mask: Source | None = None,
        resume: Scene | None = None,
        name: str | None = None,
    ) -> None:
        asked = settings
        self.settings = settings = settings if resume is None else _continuing(settings, resume)
        if asked.stroke_width:
            settings.check_stroke_width()
        if not isinstance(image, WorkingPicture):
            image = WorkingPicture.load(image, settings, asked.size, name)
        self.picture, self.notes = image, list(image.notes)
        details = {} if resume is None else dict(resume.details)
        details.pop("mesh", None)
        self.first_step: int = details.pop("iteration", 0)
        output_size = settings.output_size or details.get("output_size", defaults.OUTPUT_SIZE)
        self.constraints = self._constraints(output_size)

        self.boxes = settings.boxes  # in the original's pixels
        if asked.focus is None and "picture_size" in details:  # that copy may have another size
            self.boxes = focus.resized(self.boxes, details["picture_size"], image.original_size)
        self.faces = self._faces() if mask is None else None  # in working pixels, if looked for
        self.weights = self._weights(mask)

        background, self.free_background = colours.starting_background(
            image.pixels, settings.background, self.constraints.palette, resume
        )
        details |= {"picture_size": list(image.original_size), "output_size": output_size}
        details["settings"] = settings.saved(self.constraints.palette, self.boxes, bool(self.faces))
        width, height = (side // image.zoom for side in image.size)
        self.blank = Scene(width, height, background, np.empty((0, 10)), details)
        self.resumed, self.shapes = resume, NO_SHAPES
        if resume is not None:
            self._check_aspect(resume)
            if not settings.low_poly:
                self.shapes = self._resumed(resume)

    @property
    def noun(self) -> str:
        """What to call the shapes in a message."""
        if self.settings.low_poly:
            return "facets"
        only_triangles = self.settings.kinds == ("triangle",) and not kinds_of(self.shapes).any()
        return "triangles" if only_triangles else "shapes"

    def psnr(self, error: float) -> float:
        """Of a total squared error in working pixels."""
        return decibels(error / self.picture.zoom**2, self.blank)

    def target(self, pixels: Floats, weights: Floats | None) -> Target:
        """The coverage penalty needs an opaque picture on a background."""
        penalty = self.constraints.coverage_penalty
        applies = penalty and self.blank.background and colours.is_opaque(self.picture.pixels)
        return Target(pixels, weights, penalty if applies else 0)

    def focus_weights(self, faces: list[Box]) -> Floats | None:
        """For these faces, in working pixels, and the focus boxes."""
        size, original = self.picture.size, self.picture.original_size
        weights = focus.weights(size, faces, focus.placed(self.boxes, original, size))
        if self.constraints.coverage_penalty and faces and weights is not None:
            return focus.softened(weights)
        if self.settings.low_poly and weights is not None:
            return focus.strengthened(weights)
        return weights

    def _constraints(self, output_size: int) -> ShapeConstraints:
        picture, inks = self.picture, self.settings.palette or ()
        if isinstance(inks, int):
            inks = colours.pick_palette(picture.pixels, inks, mixed=not self.settings.low_poly)
        return ShapeConstraints(self.settings, tuple(inks), picture.size, output_size, picture.zoom)

    def _faces(self) -> list[Box] | None:
        if self.settings.classic or not self.settings.finds_faces:
            return None
        from psolisa.picture.faces import find_faces, why_no_detector

        if why := why_no_detector():
            self.notes.append(f"Faces were not looked for: {why}.")
        return find_faces(self.picture.pixels)

    def _weights(self, mask: Source | None) -> Floats | None:
        if mask is not None or self.settings.classic:
            if self.boxes:
                why = "--classic does not use them" if mask is None else "the mask replaces them"
                self.notes.append(f"Ignored the focus boxes, since {why}.")
            return None if mask is None else focus.mask_weights(load_mask(mask, *self.picture.size))
        return self.focus_weights(self.faces or [])

    def _check_aspect(self, scene: Scene) -> None:
        picture_size = self.picture.original_size
        if not same_aspect((scene.width, scene.height), picture_size):
            raise UsageError(
                f"the scene to resume is {scene.width} x {scene.height}, so it was not made from "
                f"this picture, which is {picture_size[0]} x {picture_size[1]}"
            )

    def _resumed(self, scene: Scene) -> Floats:
        """A saved scene's shapes, in working pixels and within the constraints."""
        constraints = self.constraints
        across, down = self.blank.width / scene.width, self.blank.height / scene.height
        rows = scaled(rows_of(scene), across, down)
        circles = kinds_of(rows) == KINDS.index("circle")
        rows[circles, 3] = rows[circles, 2]
        shapes = constraints.rounding.from_saved(rows)
        unfit = ~constraints.met_by(shapes)
        if unfit.any():
            self.notes.append(
                f"Changed {unfit.sum():,} of the scene's shapes to fit the limits on opacity, "
                "colour, angle and size."
            )
            shapes[unfit] = constraints.confined(shapes[unfit])
        return shapes[constraints.allows(shapes)]


def decibels(error: float, scene: Scene) -> float:
    """The PSNR that a total squared error means. Alpha counts only where there is no background."""
    values = scene.width * scene.height * (4 if scene.background is None else 3)
    return -10 * math.log10(max(error / values, 10 ** (-MAX_PSNR / 10)))


def _continuing(settings: Settings, scene: Scene) -> Settings:
    """Fill in what the user left open from the scene that is resumed."""
    if settings.shape and settings.low_poly != is_mesh(scene):
        which = "is low-poly, which takes no other shape" if is_mesh(scene) else "is not low-poly"
        raise UsageError(f"the scene to resume {which}. Leave out --shape, or start afresh.")
    output_size = scene.details.get("output_size", defaults.OUTPUT_SIZE)
    scale = (settings.output_size or output_size) / output_size
    saved = dict(scene.details.get("settings", {}))
    if "mesh" in scene.details:  # its shapes may have been edited into something else
        saved["shape"] = defaults.LOW_POLY if is_mesh(scene) else None
    inherited = settings.inheriting(saved, scale)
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
