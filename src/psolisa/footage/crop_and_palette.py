"""What is chosen once for a whole video, from frames spread across it: its crop and its colours."""

from contextlib import closing

import numpy as np

from psolisa.boxes import Box, View, resized
from psolisa.footage.clip import Clip, EvenSample
from psolisa.footage.decoders.timing import Excerpt
from psolisa.options.settings import Palette, Settings
from psolisa.picture import Source, faces, load_picture
from psolisa.picture.crop import Crop
from psolisa.search import focus
from psolisa.search.palette import palette_for, with_hair
from psolisa.search.resuming import crop_for
from psolisa.search.working_picture import WorkingPicture

_FRAMES, _PALETTE_SIZE = 32, 96


def choose_view(clip: Clip, part: Excerpt, settings: Settings) -> View:
    def all_faces() -> list[Box]:
        return [face for found in _faces(clip, part) for face in found]

    crop = crop_for(settings, None)
    return crop.view(clip.size, all_faces) if crop else View.all_of(clip.size)


def choose_palette(clip: Clip, part: Excerpt, view: View, settings: Settings) -> Palette | None:
    if not isinstance(count := settings.palette, int):
        return count
    small = Settings(size=_PALETTE_SIZE, background=settings.background)
    pictures = [
        WorkingPicture.load(image, small, _PALETTE_SIZE, crop=Crop(view))
        for image in _sample(clip, part, view.whole_side(_PALETTE_SIZE))
    ]
    pixels = np.hstack([each.pixels.reshape(1, -1, 4) for each in pictures])
    found = _faces(clip, part) if settings.finds_faces else [[] for _ in pictures]
    if not settings.boxes and not any(found):
        return palette_for(pixels, count, settings)
    planes = []
    for picture, own in zip(pictures, found, strict=True):
        heads, boxes = (
            view.inwards(each, picture.size) for each in (with_hair(own), settings.boxes)
        )
        weights = focus.weights(picture.size, heads, boxes)
        planes.append(np.ones(picture.size, np.float32) if weights is None else weights)
    return palette_for(pixels, count, settings, np.hstack([each.reshape(1, -1) for each in planes]))


def _faces(clip: Clip, part: Excerpt) -> list[list[Box]]:
    """Those of each frame in the sample, in the video's pixels."""
    found = []
    for image in _sample(clip, part, faces.CLOSE_SIDE):
        pixels = load_picture(image, faces.CLOSE_SIDE).pixels
        boxes = faces.find_faces(pixels, faces.CLOSE_SIDE) or []
        found.append(resized(boxes, pixels.shape[1::-1], clip.size))
    return found


def _sample(clip: Clip, part: Excerpt, size: int) -> list[Source]:
    with closing(clip.frames(part, size)) as images:
        return EvenSample(_FRAMES, images).items
