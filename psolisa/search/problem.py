"""A picture and the user's settings, turned into what a search aims at and starts from."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from psolisa import defaults, limits
from psolisa.backends.records import Floats
from psolisa.colours import from_hex
from psolisa.errors import UsageError
from psolisa.picture import Source, load_mask, load_picture
from psolisa.scene import Scene, rows_of, same_shape
from psolisa.search import canvas
from psolisa.search.efforts import EFFORTS
from psolisa.search.look import Look
from psolisa.search.settings import Settings
from psolisa.shapes import COLUMNS, GEOMETRY, OPACITY, scaled


class Problem:
    """Reads and checks every input, so that whatever is wrong is said before the search starts."""

    def __init__(
        self,
        image: Source,
        settings: Settings,
        *,
        mask: Source | None = None,
        resume: Scene | None = None,
        name: str | None = None,
    ) -> None:
        self.settings = settings = settings if resume is None else _continuing(settings, resume)
        picture = load_picture(image, settings.size or EFFORTS[settings.effort].size, name=name)
        self.notes = list(picture.notes)
        self.pixels = picture.pixels
        if settings.background not in (None, "auto", "none"):
            self.pixels = canvas.flattened(self.pixels, str(settings.background))
        height, width = self.pixels.shape[:2]
        self.weights = None if mask is None else canvas.weights_from(load_mask(mask, width, height))

        palette = settings.palette or ()
        if isinstance(palette, int):
            palette = canvas.pick_palette(self.pixels, palette)
        spacing = math.sqrt(width * height / max(settings.count, defaults.TRIANGLES))
        self.look = Look(settings.cap, tuple(palette), settings.min_angle, spacing)

        background, self.free_background = self._background(resume)
        details = self._details(picture.original_size, resume)
        self.first_step: int = details.pop("iteration", 0)
        self.blank = Scene(width, height, background, np.empty((0, 10)), details)
        self.shapes: Floats = np.empty((0, COLUMNS), np.float32)
        if resume is not None:
            self.shapes = self._carried_over(resume, picture.original_size)

    def _background(self, resume: Scene | None) -> tuple[str | None, bool]:
        """The background to start with, and whether the search may recolour it."""
        choice, palette = self.settings.background or "auto", self.look.palette
        if choice != "auto":
            return None if choice == "none" else choice, False
        if not canvas.is_opaque(self.pixels):
            return None if resume is None else resume.background, False
        backdrop = canvas.backdrop(self.pixels)
        colour = backdrop or canvas.mean_colour(self.pixels)
        if resume is not None:
            if resume.background is None:
                return None, False
            colour = resume.background
        if len(palette) == 1:  # one ink would not show on itself
            return "#ffffff" if from_hex(palette[0]).mean() < 0.5 else "#000000", False
        if palette:
            return canvas.nearest(colour, palette), False
        return colour, backdrop is None

    def _details(self, picture_size: tuple[int, int], resume: Scene | None) -> dict[str, Any]:
        settings = self.settings
        details = {} if resume is None else dict(resume.details)
        output_size = settings.output_size or details.get("output_size", defaults.OUTPUT_SIZE)
        saved = {
            "triangles": settings.count,
            "alpha_limit": settings.cap,
            "background": settings.background or "auto",
            "palette": list(self.look.palette) or None,
            "min_angle": settings.min_angle,
            "effort": "classic" if settings.classic else settings.effort,
            "seed": settings.seed,
        }
        return details | {
            "picture_size": list(picture_size),
            "output_size": output_size,
            "settings": saved,
        }

    def _carried_over(self, scene: Scene, picture_size: tuple[int, int]) -> Floats:
        if not same_shape((scene.width, scene.height), picture_size):
            raise UsageError(
                f"the scene to resume is {scene.width} x {scene.height}, so it was not made from "
                f"this picture, which is {picture_size[0]} x {picture_size[1]}"
            )
        across, down = self.blank.width / scene.width, self.blank.height / scene.height
        resized = scaled(rows_of(scene), across, down)
        resized[:, GEOMETRY] = np.round(resized[:, GEOMETRY], 2)
        resized[:, OPACITY] = np.round(resized[:, OPACITY], 6)
        triangles = resized.astype(np.float32)
        unfit = ~self.look.describes(triangles)
        if unfit.any():
            self.notes.append(
                f"Changed {unfit.sum():,} of the scene's triangles to fit the alpha limit, "
                "palette or minimum angle."
            )
            changed = triangles[unfit]
            self.look.confine(changed)
            triangles[unfit] = self.look.rounded(changed)
        return triangles[self.look.allows(triangles)]


def _continuing(settings: Settings, scene: Scene) -> Settings:
    """Fill in what the user left open from the scene that is resumed."""
    inherited = settings.inheriting(scene.details.get("settings", {}))
    return replace(
        inherited,
        triangles=settings.triangles or max(inherited.triangles or 0, len(scene)) or None,
        size=settings.size or min(max(scene.width, scene.height), limits.MAX_WORKING_SIZE),
    )
