"""The copy of a picture that the shapes are fitted to."""

import os
import time
from dataclasses import dataclass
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


@dataclass(frozen=True)
class WorkingPicture:
    pixels: NDArray[np.float32]
    zoom: int  # how many times it was enlarged
    view: View  # of the original, in whole pixels
    notes: tuple[str, ...]
    began: float  # perf_counter() when loading began, from which time limits count
    file: StrPath | bytes | None = None  # that it was read from
    flattened: bool = False  # whether a background has filled its clear parts

    @classmethod
    def load(
        cls,
        image: Source,
        settings: Settings,
        most: int | None = None,
        name: str | None = None,
        crop: Crop | None = None,
    ) -> Self:
        """`most` limits enlargement, and `name` is for messages."""
        began = time.perf_counter()
        picture = load_picture(image, working_size(settings), name=name, crop=crop)
        pixels, side = picture.pixels, max(picture.pixels.shape[:2])
        zoom = 1
        if side >= max(picture.view.size):
            zoom = max(1, min(most or _ENLARGED_SIZE, _ENLARGED_SIZE) // side)
        if zoom > 1:
            from psolisa.picture.enlarge import enlarged

            pixels = enlarged(pixels, zoom)
        filled = False
        if settings.background not in (None, "auto", "none") and not settings.style.ink:
            from psolisa.search.background import flattened, is_opaque

            filled = not is_opaque(pixels)
            pixels = flattened(pixels, str(settings.background))
        file = image if isinstance(image, str | os.PathLike | bytes) else None
        return cls(pixels, zoom, picture.view.rounded(), picture.notes, began, file, filled)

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
