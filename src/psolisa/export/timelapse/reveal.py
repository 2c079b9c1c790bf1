"""The photo in a time-lapse: it opens on that, and compares the finished piece with it."""

from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
from PIL import Image

from psolisa.boxes import Size
from psolisa.errors import UsageError
from psolisa.export.timelapse.timeline import Timeline
from psolisa.limits import MAX_WORKING_SIZE
from psolisa.picture import Source, load_picture
from psolisa.picture.crop import Crop
from psolisa.scene.model import SceneData, same_aspect
from psolisa.search.background import flattened

# Shares of the reveal's time: the photo and its wipe away; then, after the drawing, a look at it,
# the wipe to the photo, a look at that, and the wipe back.
_PARTS = 4, 3, 3, 4, 2, 4


def photo_for(scene: SceneData, source: Source, size: Size) -> Image.Image:
    """The part that the scene shows, in so many pixels, and on its background where it is clear."""
    side, frame = min(max(size), MAX_WORKING_SIZE), (scene.width, scene.height)
    picture = load_picture(source, side, crop=scene.crop and Crop(scene.crop))
    found, expected = picture.original_size, scene.crop.whole if scene.crop else frame
    if not _alike(found, expected):
        if not _alike(found, frame):
            width, height = expected if scene.crop else scene.picture_size or frame
            raise UsageError(
                f"the photo to reveal is {found[0]} x {found[1]}, but the scene was drawn from one "
                f"of {width} x {height}. Name that picture, or a copy of it in any size."
            )
        picture = load_picture(source, side)  # a copy that was cropped elsewhere
    pixels = flattened(picture.pixels, scene.background or "#ffffff")[..., :3]
    photo = Image.fromarray((255 * pixels + 0.5).clip(0, 255).astype(np.uint8))
    return photo.resize(size, Image.Resampling.LANCZOS)


def revealed(lapse: Timeline, photo: Image.Image | None) -> Timeline:
    """It still ends on the finished piece, which is what a player is left showing."""
    if photo is None:
        return lapse
    spare = lapse.timing.reveal - len(_PARTS)  # each part has a tick at least
    cuts = (round(spare * end / sum(_PARTS)) for end in accumulate(_PARTS, initial=0))
    opening, away, pause, across, look, back = (1 + end - start for start, end in pairwise(cuts))
    before = [(1.0, opening), *((1 - share, 1) for share in _wipe(away))]
    after = [(0.0, pause), *((share, 1) for share in _wipe(across)), (1.0, look)]
    after += [(1 - share, 1) for share in _wipe(back)]
    (*drawing, last), (*ticks, hold) = lapse.shown, lapse.ticks
    frames = [
        *((lapse.shown[0], *each) for each in before),
        *((place, 0.0, stay) for place, stay in zip(drawing, ticks, strict=True)),
        *((last, *each) for each in [*after, (0.0, hold)]),
    ]
    shown, shares, stays = map(list, zip(*frames, strict=True))
    return replace(lapse, shown=shown, ticks=stays, photo=photo, photo_shares=shares)


def _wipe(ticks: int) -> list[float]:
    """How far it has gone at each tick. It starts and stops gently."""
    times = ((tick + 1) / (ticks + 1) for tick in range(ticks))
    return [time * time * (3 - 2 * time) for time in times]


def _alike(one: Size, other: Size) -> bool:
    return same_aspect(*sorted([one, other], key=max))
