"""The copy of a picture that the shapes are fitted to."""

import os
import time
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np
from numpy.typing import NDArray

from psolisa.boxes import Box, Size, View
from psolisa.options.settings import Settings
from psolisa.picture import Source, load_picture
from psolisa.picture.crop import Crop
from psolisa.search.budgets import working_size
from psolisa.system.files import StrPath

_ENLARGED_SIZE = 512  # small pictures grow by a whole factor, to at most this


def seeks_subject(settings: Settings) -> bool:
    return bool(settings.cut_out) or settings.favours_subject


@dataclass(frozen=True)
class WorkingPicture:
    pixels: NDArray[np.float32]
    zoom: int  # how many times it was enlarged
    view: View  # of the original, in whole pixels
    notes: tuple[str, ...]
    began: float  # perf_counter() when loading began, from which time limits count
    file: StrPath | bytes | None = None  # that it was read from
    flattened: bool = False  # whether a background has filled its clear parts
    subject: NDArray[np.float32] | None = None  # from 0 to 1, if one was looked for and found
    # For solid shapes on a picture with clear parts: those still clear, and its outline hard.
    hard_cut_out: NDArray[np.float32] | None = None

    @classmethod
    def load(
        cls,
        image: Source,
        settings: Settings,
        most: int | None = None,
        name: str | None = None,
        crop: Crop | None = None,
        mask: Source | None = None,
    ) -> Self:
        """`most` limits enlargement, and `name` is for messages, and `mask` may mend a cut-out."""
        began = time.perf_counter()
        if seeks_subject(settings):
            from psolisa.search.subject import rereadable, subject_of

            image = rereadable(image)
        picture = load_picture(image, working_size(settings), name=name, crop=crop)
        pixels, side = picture.pixels, max(picture.pixels.shape[:2])
        zoom = 1
        if side >= max(picture.view.size):
            zoom = max(1, min(most or _ENLARGED_SIZE, _ENLARGED_SIZE) // side)
        if zoom > 1:
            from psolisa.picture.enlarge import enlarged

            pixels = enlarged(pixels, zoom)
        subject, notes = None, picture.notes
        if seeks_subject(settings):
            asked = time.perf_counter()
            pixels, subject, more = subject_of(image, pixels, picture.view, settings, mask)
            notes += more
            began += time.perf_counter() - asked  # a download must not use up a time limit
        file = image if isinstance(image, str | os.PathLike | bytes) else None
        loaded = cls(pixels, zoom, picture.view.rounded(), notes, began, file, False, subject)
        return loaded if settings.style.ink else loaded._for_paint(settings)

    def _for_paint(self, settings: Settings) -> Self:
        """On any background that was chosen, and with an outline that its shapes can draw."""
        background = None if settings.background in ("auto", "none") else settings.background
        solid = settings.opaque or settings.style.tiled
        if not background and not solid:
            return self
        from psolisa.search.background import flattened, is_opaque

        pixels, hard, notes, clear = self.pixels, None, self.notes, not is_opaque(self.pixels)
        if clear and solid:
            from psolisa.search.cut_out_edge import faintness_note, hardened

            if not background and (note := faintness_note(pixels, f"{settings.style.noun}s")):
                notes += (note,)
            hard = hardened(pixels, background)
            if not settings.style.tiled:  # tiles find the outline by themselves
                pixels = hard
        if background:
            pixels = flattened(pixels, background)
        filled = clear and bool(background)
        return replace(self, pixels=pixels, notes=notes, flattened=filled, hard_cut_out=hard)

    @property
    def faces(self) -> list[Box] | None:
        """In its own pixels. None if there is no detector."""
        from psolisa.picture.faces import find_faces

        # Python 3.11's cached_property holds a lock meanwhile, which a forked child never gets.
        if "_faces" not in vars(self):
            vars(self)["_faces"] = find_faces(self.pixels)
        return cast(list[Box] | None, vars(self)["_faces"])

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]
