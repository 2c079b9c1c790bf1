"""Whether a scene shows a picture, judged from small copies of both.

The thresholds are empirical. They lean towards yes, since a refused picture cannot be drawn on.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from psolisa.picture import load_picture
from psolisa.picture.crop import Crop
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.formats import raster
from psolisa.system.digests import quick_digest

Pixels = NDArray[np.float64]  # premultiplied RGBA

_SIDE = 64
_ROUNDING = (5 / 255) ** 2  # a squared error that shrinking and saving alone can cause
_EDGE_DEVIATIONS = 4.5  # unrelated photos stay under 4
_FEW_SHAPES, _FEW_MARKS, _LITTLE_COVER = 20, 250, 0.5
_SHIFTS_BEATEN = 0.8
_CUT_OUT_ALPHA = 0.9  # of what fills in around a cut-out, so that its outline counts for little


def shows(scene: Scene, picture: bytes) -> bool:
    """The picture has the proportions of the scene's, before any crop."""
    if scene.source == quick_digest(picture):
        return True
    crop = Crop(scene.crop) if scene.crop else None
    photo = load_picture(picture, _SIDE, crop=crop).pixels.astype(np.float64)
    drawn = _render(scene, photo)
    if scene.background is not None:
        behind = np.asarray(premultiplied(scene.background), np.float64)
    elif not drawn[..., :3].any() and photo[..., 3].min() == 1:
        return True  # black on nothing gains the same anywhere, so it records no picture
    else:
        behind = photo.sum(axis=(0, 1)) / max(photo[..., 3].sum(), 1)
        behind[3] = _CUT_OUT_ALPHA
    drawn, photo = (each + (1 - each[..., 3:]) * behind for each in (drawn, photo))

    # Free colours come nearer to their picture than its mean colour does.
    if np.mean((drawn - photo) ** 2) <= photo.var(axis=(0, 1)).mean() + _ROUNDING:
        return True
    # Any colours have their edges where the picture has.
    edges = _agreement(_edges(drawn), _edges(photo))
    if edges[0, 0] > edges.mean() + _EDGE_DEVIATIONS * edges.std() + _ROUNDING:
        return True
    # A few marks in set colours follow no edge, but they lie where they suit the picture.
    tones = _agreement(drawn, photo)
    return _is_sketch(scene, photo) and bool(np.mean(tones <= tones[0, 0]) >= _SHIFTS_BEATEN)


def _render(scene: Scene, like: Pixels) -> Pixels:
    image = raster.to_image(scene, (like.shape[1], like.shape[0]))
    return np.asarray(image.convert("RGBA").convert("RGBa"), np.float64) / 255


def _is_sketch(scene: Scene, photo: Pixels) -> bool:
    settings = scene.settings or {}
    if not settings.get("palette") and settings.get("background", "auto") == "auto":
        return False
    cover = _render(replace(scene, background=None), photo)[..., 3].mean()
    return len(scene) <= _FEW_SHAPES or (len(scene) <= _FEW_MARKS and bool(cover < _LITTLE_COVER))


def _edges(pixels: Pixels) -> Pixels:
    steps = [np.diff(pixels, axis=axis, prepend=pixels.take([0], axis)) for axis in (0, 1)]
    return np.concatenate(steps, axis=2)


def _agreement(one: Pixels, other: Pixels) -> NDArray[np.float64]:
    """Their correlation at every cyclic shift. At [0, 0] there is no shift."""
    first, second = (np.fft.rfft2(each, axes=(0, 1)) for each in (one, other))
    return np.fft.irfft2((first * second.conj()).sum(axis=2), one.shape[:2])
