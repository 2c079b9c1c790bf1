"""A picture and the user's settings, turned into what a search aims at and starts from."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from psolisa import defaults, limits
from psolisa.backends.records import Floats
from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.options.values import Box
from psolisa.picture import Picture, Source, load_mask, load_picture
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex
from psolisa.scene.data import rows_of, same_shape
from psolisa.scene.rows import COLUMNS, KINDS, kinds_of, scaled
from psolisa.search import canvas, focus
from psolisa.search.efforts import EFFORTS
from psolisa.search.look import Look

_ENLARGED_SIZE = 512  # small pictures grow by a whole factor, to at most this
_SHORT_LIMIT = 0.4  # seconds. With less, a large working image costs more than it gives.
_SAVED_IF_SET = ("shape", "opaque", "inside", "min_size", "max_size", "stroke_width")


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
        self.began = time.perf_counter()
        asked = settings
        self.settings = settings = settings if resume is None else _continuing(settings, resume)
        if asked.stroke_width:
            settings.check_pen()
        picture = load_picture(image, _working_size(settings), name=name)
        self.notes = list(picture.notes)
        frame = picture.pixels.shape[1], picture.pixels.shape[0]
        self.pixels, zoom = _working_pixels(picture, asked.size)
        if settings.background not in (None, "auto", "none"):
            self.pixels = canvas.flattened(self.pixels, str(settings.background))
        self.size = zoom * frame[0], zoom * frame[1]

        details = {} if resume is None else dict(resume.details)
        self.first_step: int = details.pop("iteration", 0)
        self.faces: list[Box] | None = None  # in the picture's pixels, if they were looked for
        self.boxes = settings.boxes
        if asked.focus is None:  # saved boxes may be for a copy of the picture at another size
            saved_size = details.get("picture_size", picture.original_size)
            self.boxes = focus.resized(self.boxes, saved_size, picture.original_size)
        self.weights = self._weights(mask, picture.original_size)

        palette = settings.palette or ()
        if isinstance(palette, int):
            palette = canvas.pick_palette(self.pixels, palette)
        output_size = settings.output_size or details.get("output_size", defaults.OUTPUT_SIZE)
        self.look = Look(settings, tuple(palette), self.size, output_size, zoom)
        if self.look.veil and self.faces and self.weights is not None:
            self.weights = focus.softened(self.weights)

        background, self.free_background = self._background(resume)
        details |= {"picture_size": list(picture.original_size), "output_size": output_size}
        details["settings"] = self._saved_settings()
        self.blank = Scene(*frame, background, np.empty((0, 10)), details)
        self.shapes: Floats = np.empty((0, COLUMNS), np.float32)
        if resume is not None:
            self.shapes = self._carried_over(resume, picture.original_size)

    @property
    def noun(self) -> str:
        """What to call the shapes in a message."""
        only_triangles = self.settings.kinds == ("triangle",) and not kinds_of(self.shapes).any()
        return "triangles" if only_triangles else "shapes"

    def _weights(self, mask: Source | None, picture_size: tuple[int, int]) -> Floats | None:
        if mask is not None or self.settings.classic:
            if self.boxes:
                rival = "--classic does not use them" if mask is None else "the mask replaces them"
                self.notes.append(f"Ignored the focus boxes, since {rival}.")
            return None if mask is None else canvas.weights_from(load_mask(mask, *self.size))
        faces = None
        if self.settings.finds_faces:
            from psolisa.picture.faces import find_faces

            faces = find_faces(self.pixels)
        if faces is not None:
            self.faces = focus.resized(faces, self.size, picture_size)
        return focus.weights(
            self.size, faces or [], focus.placed(self.boxes, picture_size, self.size)
        )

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

    def _saved_settings(self) -> dict[str, Any]:
        settings = self.settings
        places = [*(["auto"] if self.faces else []), *map(list, self.boxes)]
        saved = {
            "triangles": settings.count,
            "alpha_limit": settings.cap,
            "background": settings.background or "auto",
            "palette": list(self.look.palette) or None,
            "min_angle": settings.min_angle,
            "effort": "classic" if settings.classic else settings.effort,
            "seed": settings.seed,
            "focus": places or "none",
        }
        later = {name: getattr(settings, name) for name in _SAVED_IF_SET}
        later["shape"] = None if settings.kinds == ("triangle",) else list(settings.kinds)
        return saved | {name: value for name, value in later.items() if value}

    def _carried_over(self, scene: Scene, picture_size: tuple[int, int]) -> Floats:
        if not same_shape((scene.width, scene.height), picture_size):
            raise UsageError(
                f"the scene to resume is {scene.width} x {scene.height}, so it was not made from "
                f"this picture, which is {picture_size[0]} x {picture_size[1]}"
            )
        across, down = self.blank.width / scene.width, self.blank.height / scene.height
        rows = scaled(rows_of(scene), across, down)
        circles = kinds_of(rows) == KINDS.index("circle")
        rows[circles, 3] = rows[circles, 2]
        shapes = self.look.from_saved(rows)
        unfit = ~self.look.describes(shapes)
        if unfit.any():
            self.notes.append(
                f"Changed {unfit.sum():,} of the scene's shapes to fit the limits on opacity, "
                "colour, angle and size."
            )
            changed = shapes[unfit]
            self.look.confine(changed)
            shapes[unfit] = self.look.rounded(changed)
        return shapes[self.look.allows(shapes)]


def _working_size(settings: Settings) -> int:
    effort = settings.effort
    if settings.time_limit and not settings.classic:
        effort = "fast" if settings.time_limit < _SHORT_LIMIT else "balanced"
    return settings.size or EFFORTS[effort].size


def _working_pixels(picture: Picture, size: int | None) -> tuple[Floats, int]:
    """The pixels to fit, and how many times the picture was enlarged to make them."""
    side = max(picture.pixels.shape[:2])
    zoom = min(size or _ENLARGED_SIZE, _ENLARGED_SIZE) // side
    if zoom <= 1 or side < max(picture.original_size):
        return picture.pixels, 1
    from psolisa.picture.enlarge import enlarged

    return enlarged(picture.pixels, zoom), zoom


def _continuing(settings: Settings, scene: Scene) -> Settings:
    """Fill in what the user left open from the scene that is resumed."""
    output_size = scene.details.get("output_size", defaults.OUTPUT_SIZE)
    scale = (settings.output_size or output_size) / output_size
    inherited = settings.inheriting(scene.details.get("settings", {}), scale)
    present = [KINDS[kind] for kind in np.unique(kinds_of(rows_of(scene)))]
    size = min(max(scene.width, scene.height), limits.MAX_WORKING_SIZE)
    if scene.details.get("picture_size") == [scene.width, scene.height]:
        # Its picture set that size, and this one may be larger.
        size = max(size, _working_size(settings))
    return replace(
        inherited,
        triangles=settings.triangles or max(inherited.triangles or 0, len(scene)) or None,
        size=settings.size or size,
        shape=inherited.shape or present or None,
    )
