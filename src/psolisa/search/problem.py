"""A picture and the user's settings, turned into what a search aims at and starts from."""

import math
from dataclasses import replace
from typing import cast

from psolisa.backends.records import Floats
from psolisa.boxes import Box, overlap, resized
from psolisa.errors import UsageError
from psolisa.options.settings import Settings
from psolisa.paper import follows_picture
from psolisa.picture import Source, load_mask, load_picture
from psolisa.scene import Scene, focus_map
from psolisa.scene.model import SavedSettings, only_triangles
from psolisa.search import focus, page, resuming
from psolisa.search.background import is_all, is_opaque, starting_background
from psolisa.search.size_limits import size_limits
from psolisa.search.working_picture import WorkingPicture
from psolisa.system.digests import quick_digest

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
        if follows_picture(settings.output_size):
            image, settings = _sized_by_picture(image, settings, resume, name)
        asked = settings
        if resume is not None:
            resume = page.resumed_on_page(resume, settings)
            settings = resuming.inherited_settings(settings, resume)
        self.settings, self.resumed = settings, resume
        settings.check_against(asked)
        if not isinstance(image, WorkingPicture):
            crop = resuming.crop_for(settings, resume)
            image = WorkingPicture.load(image, settings, asked.size, name, crop, mask)
        self.picture, self.notes = image, list(image.notes)
        self.first_step = 0 if resume is None else resume.iteration or 0
        blank = self._blank()
        self.output_size = cast(int, blank.output_size)
        self.size_limits = size_limits(settings, image.size, self.output_size)

        self.boxes = settings.boxes if asked.focus else self._inherited_boxes()  # of the original
        self.mask = None if mask is None else self._detail_in(mask)
        self.faces = self._faces() if self.mask is None else None  # in working pixels, if sought
        self._check_boxes()
        self.palette = self._palette()

        background, self.free_background = starting_background(
            image.pixels, settings.background, self.palette, resume, on_paper=settings.style.ink
        )
        self.blank = replace(blank, background=background, settings=self.saved(bool(self.faces)))
        weights = self.weights(self.faces or [])
        self.blank = replace(self.blank, focus_map=focus_map.from_weights(weights))
        self._check_background(asked)
        if resume is not None and resume.source and resume.source == blank.source:
            self.resumed = resume = resuming.on_its_own_file(resume, image.view, settings.style)
        recrops = resume is not None and resuming.place_of(resume, image.view) != image.view
        if recrops and not settings.style.recrops:
            style = settings.style.name
            raise UsageError(f"{style} cannot be resumed with another crop. Leave out --crop.")

    @property
    def noun(self) -> str:
        """What to call the shapes in a message."""
        plain = self.settings.shape in (None, ("triangle",))
        if plain and (self.resumed is None or only_triangles(self.resumed)):
            return "triangles"
        return f"{self.settings.style.noun}s"

    def psnr(self, error: float) -> float:
        """Of a total squared error in working pixels."""
        return decibels(error / self.picture.zoom**2, self.blank)

    def total_error(self, mean: float) -> float:
        """What `psnr` takes, for this mean squared error."""
        return mean * _values(self.blank) * self.picture.zoom**2

    def weights(self, faces: list[Box]) -> Floats | None:
        """From the mask, or else from these faces, in working pixels, the boxes and the subject."""
        if self.mask is not None:
            return focus.mask_weights(self.mask)
        size, boxes = self.picture.size, [] if self.settings.classic else self.boxes
        subject = self.picture.subject if self.settings.favours_subject else None
        return focus.weights(size, faces, self.picture.view.inwards(boxes, size), subject)

    def saved(self, with_faces: bool) -> SavedSettings:
        return cast(SavedSettings, self.settings.saved(self.palette, self.boxes, with_faces))

    def _blank(self) -> Scene:
        """With the fields that tell of the picture and the outputs."""
        picture, settings, resumed = self.picture, self.settings, self.resumed
        blank = Scene(
            picture.size[0] // picture.zoom,
            picture.size[1] // picture.zoom,
            None,
            source=None if picture.file is None else quick_digest(picture.file),
            picture_size=picture.view.size,
            crop=picture.view if picture.view.crops else None,
            extras={} if resumed is None else resumed.extras,
        )
        blank = page.blank_on_page(blank, settings, resumed)
        if settings.outline is None or settings.outline == "none":
            return blank
        from psolisa.scene.wireframe import outline_for

        return replace(blank, outline=outline_for(blank, settings.outline, settings.stroke_width))

    def _detail_in(self, mask: Source) -> Floats | None:
        """None for a mask that only mends a cut-out."""
        size, view = self.picture.size, self.picture.view
        if not self.settings.cut_out:
            return load_mask(mask, *size, view)
        from psolisa.picture.subject.marks import Marks

        return Marks.load(mask, size, view).detail

    def _inherited_boxes(self) -> list[Box]:
        """They were measured on a copy of the picture that may have had another size."""
        scene, whole = self.resumed, self.picture.view.whole
        before = None if scene is None else scene.crop.whole if scene.crop else scene.picture_size
        return resized(self.settings.boxes, before or whole, whole)

    def _palette(self) -> tuple[str, ...]:
        if not isinstance(inks := self.settings.palette or (), int):
            return tuple(inks)
        from psolisa.search.palette import palette_for, with_hair

        weights = self.weights(with_hair(self.faces or []))
        return palette_for(self.picture.pixels, inks, self.settings, weights)

    def _faces(self) -> list[Box] | None:
        if not self.settings.finds_faces:
            return None
        from psolisa.picture.faces import why_no_detector

        if why := why_no_detector():
            self.notes.append(f"Faces were not looked for: {why}.")
        return self.picture.faces

    def _check_background(self, asked: Settings) -> None:
        picture, from_look = self.picture, asked.look and "background" in asked.look[1]
        typed = asked.background not in (None, "auto") and not from_look
        covered = self.settings.style.tiled and not picture.flattened
        if typed and covered and is_opaque(picture.pixels):
            why = f"the {self.noun} cover all of a picture that has no clear parts"
            self.notes.append(f"The background will not show, since {why}.")
        colour = self.blank.background
        if picture.flattened and colour and is_all(picture.pixels, colour):
            self.notes.append(
                f"The picture does not show on a background of its own colour, {colour}. Choose "
                f"another --background.{asked.origin('background')}"
            )

    def _check_boxes(self) -> None:
        if self.boxes and (self.mask is not None or self.settings.classic):
            why = "--classic does not use them" if self.mask is None else "the mask replaces them"
            self.notes.append(f"Ignored the focus boxes, since {why}.")
            return
        focus.check_boxes(self.boxes, self.picture.view.whole)
        if not all(overlap(box, self.picture.view.box) for box in self.boxes):
            self.notes.append("A focus box lies outside the crop, and so has no effect.")


def _sized_by_picture(
    image: Source | WorkingPicture, settings: Settings, resume: Scene | None, name: str | None
) -> tuple[Source | WorkingPicture, Settings]:
    """The picture is read twice, since its working size can depend on the output's."""
    if isinstance(image, WorkingPicture):
        return image, settings.for_picture(image.view.size)
    from psolisa.search.subject import rereadable

    whole = load_picture(image := rereadable(image), 1, name=name).view.whole
    crop = resuming.crop_for(settings, resume)
    return image, settings.for_picture(crop.size_in(whole) if crop else whole)


def decibels(error: float, scene: Scene) -> float:
    """The PSNR that a total squared error means."""
    return -10 * math.log10(max(error / _values(scene), 10 ** (-MAX_PSNR / 10)))


def _values(scene: Scene) -> int:
    """Alpha counts only where there is no background."""
    return scene.width * scene.height * (4 if scene.background is None else 3)
