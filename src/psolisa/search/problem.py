"""A picture and the user's settings, turned into what a search aims at and starts from."""

import math
from typing import Any

import numpy as np

from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.options.values import Box
from psolisa.picture import Source, load_mask
from psolisa.picture.crop import overlap, resized
from psolisa.scene import Scene
from psolisa.scene.pens import sorted_by_pen
from psolisa.scene.rows import COLUMNS, kinds_of
from psolisa.scene.sizes import sized, with_size
from psolisa.search import colours, focus, resuming
from psolisa.search.constraints import ShapeConstraints
from psolisa.search.working_picture import WorkingPicture
from psolisa.system.digests import quick_digest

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
        if resume is not None:
            resume = sized(resume, settings.output_size, settings.dpi)
            settings = resuming.inherited_settings(settings, resume)
        self.settings, self.resumed = settings, resume
        if asked.stroke_width:
            settings.check_stroke_width()
        if not isinstance(image, WorkingPicture):
            crop = resuming.crop_for(settings, resume)
            image = WorkingPicture.load(image, settings, asked.size, name, crop)
        self.picture, self.notes = image, list(image.notes)
        details = self._details()
        self.first_step: int = details.pop("iteration", 0)
        self.constraints = self._constraints(details["output_size"])

        self.boxes = settings.boxes if asked.focus else self._inherited_boxes()  # of the original
        self.faces = self._faces() if mask is None else None  # in working pixels, if looked for
        self.weights = self._weights(mask)

        background, self.free_background = colours.starting_background(
            image.pixels, settings.background, self.constraints.palette, resume
        )
        details["settings"] = settings.saved(self.constraints.palette, self.boxes, bool(self.faces))
        width, height = (side // image.zoom for side in image.size)
        self.blank = Scene(width, height, background, np.empty((0, 10)), details)
        self.shapes = NO_SHAPES if resume is None else self._resumed(resume)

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
        size = self.picture.size
        weights = focus.weights(size, faces, self.picture.view.inwards(self.boxes, size))
        if self.constraints.very_faint and faces and weights is not None:
            return focus.softened(weights)
        if self.settings.low_poly and weights is not None:
            return focus.strengthened(weights)
        return weights

    def _details(self) -> dict[str, Any]:
        """Those of the scene file that tell of the picture and the outputs."""
        view, settings = self.picture.view, self.settings
        details = {} if self.resumed is None else dict(self.resumed.details)
        for key in ("mesh", "crop", "source"):
            details.pop(key, None)
        if self.picture.file is not None and (digest := quick_digest(self.picture.file)):
            details["source"] = digest
        details["picture_size"] = list(view.size)
        if view.crops:
            details["crop"] = {"box": list(view.box), "of": list(view.whole)}
        return with_size(details, view.size, settings.output_size, settings.dpi)

    def _inherited_boxes(self) -> list[Box]:
        """They were measured on a copy of the picture that may have had another size."""
        whole = self.picture.view.whole
        details = {} if self.resumed is None else self.resumed.details
        before = details["crop"]["of"] if "crop" in details else details.get("picture_size", whole)
        return resized(self.settings.boxes, before, whole)

    def _constraints(self, output_size: int) -> ShapeConstraints:
        picture, inks = self.picture, self.settings.palette or ()
        if isinstance(inks, int):
            from psolisa.search.inks import pick_palette

            inks = pick_palette(picture.pixels, inks, mixed=self.settings.mixes_colours)
        return ShapeConstraints(self.settings, tuple(inks), picture.size, output_size, picture.zoom)

    def _faces(self) -> list[Box] | None:
        if not self.settings.finds_faces:
            return None
        from psolisa.picture.faces import why_no_detector

        if why := why_no_detector():
            self.notes.append(f"Faces were not looked for: {why}.")
        return self.picture.faces

    def _weights(self, mask: Source | None) -> Floats | None:
        if mask is not None or self.settings.classic:
            if self.boxes:
                why = "--classic does not use them" if mask is None else "the mask replaces them"
                self.notes.append(f"Ignored the focus boxes, since {why}.")
            if mask is None:
                return None
            return focus.mask_weights(load_mask(mask, *self.picture.size, self.picture.view))
        focus.check_boxes(self.boxes, self.picture.view.whole)
        if not all(overlap(box, self.picture.view.box) for box in self.boxes):
            self.notes.append("A focus box lies outside the crop, and so has no effect.")
        return self.focus_weights(self.faces or [])

    def _resumed(self, scene: Scene) -> Floats:
        """A saved scene's shapes, in working pixels and within the constraints."""
        constraints, view = self.constraints, self.picture.view
        if self.settings.low_poly:  # its climber reads the mesh
            if resuming.place_of(scene, view) != view:
                raise UsageError("low-poly cannot be resumed with another crop. Leave out --crop.")
            return NO_SHAPES
        rows = resuming.placed_shapes(scene, view, (self.blank.width, self.blank.height))
        shapes = constraints.rounding.from_saved(rows)
        unfit = ~constraints.met_by(shapes)
        if unfit.any():
            self.notes.append(
                f"Changed {unfit.sum():,} of the scene's shapes to fit the limits on opacity, "
                "colour, angle and size."
            )
            shapes[unfit] = constraints.confined(shapes[unfit])
        shapes = shapes[constraints.allows(shapes)]
        return sorted_by_pen(shapes) if constraints.pen_order else shapes


def decibels(error: float, scene: Scene) -> float:
    """The PSNR that a total squared error means. Alpha counts only where there is no background."""
    values = scene.width * scene.height * (4 if scene.background is None else 3)
    return -10 * math.log10(max(error / values, 10 ** (-MAX_PSNR / 10)))
