"""What is chosen once for a whole video, from frames spread across it: its crop and its colours."""

from contextlib import closing

import numpy as np

from psolisa.boxes import Box, View, resized
from psolisa.footage.clip import Clip, EvenSample
from psolisa.footage.decoders.timing import Excerpt
from psolisa.options.settings import Palette, Settings
from psolisa.picture import Source, faces, load_picture
from psolisa.picture.crop import Crop
from psolisa.search.palette import palette_for
from psolisa.search.resuming import crop_for
from psolisa.search.working_picture import WorkingPicture

_FRAMES, _PALETTE_SIZE = 32, 96


def choose_view(clip: Clip, part: Excerpt, settings: Settings) -> View:
    def all_faces() -> list[Box]:
        found = []
        for image in _sample(clip, part, faces.CLOSE_SIDE):
            pixels = load_picture(image, faces.CLOSE_SIDE).pixels
            boxes = faces.find_faces(pixels, faces.CLOSE_SIDE) or []
            found += resized(boxes, pixels.shape[1::-1], clip.size)
        return found

    crop = crop_for(settings, None)
    return crop.view(clip.size, all_faces) if crop else View.all_of(clip.size)


def choose_palette(clip: Clip, part: Excerpt, view: View, settings: Settings) -> Palette | None:
    if not isinstance(count := settings.palette, int):
        return count
    small = Settings(size=_PALETTE_SIZE, background=settings.background)
    pictures = (
        WorkingPicture.load(image, small, _PALETTE_SIZE, crop=Crop(view))
        for image in _sample(clip, part, view.whole_side(_PALETTE_SIZE))
    )
    pixels = np.hstack([each.pixels.reshape(1, -1, 4) for each in pictures])
    return palette_for(pixels, count, settings)


def _sample(clip: Clip, part: Excerpt, size: int) -> list[Source]:
    with closing(clip.frames(part, size)) as images:
        return EvenSample(_FRAMES, images).items
