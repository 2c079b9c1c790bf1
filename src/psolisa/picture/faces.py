"""Finding faces."""

import functools

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.picture import yunet
from psolisa.system.files import reason

Face = tuple[float, float, float, float]  # x, y, width and height

_SIDE = 448  # a face needs about twenty pixels of this
CLOSE_SIDE = 800  # for a crop, which must not lose a face that is small in the whole picture
_BAND_ROWS = 32  # at a time, to stay in the cache
_LEAST_SCORE = 0.75  # faces score over 0.8, and other things up to about 0.65


def why_no_detector() -> str | None:
    """Why faces cannot be found here, for a person to read. None if they can."""
    weights = _weights()
    return weights if isinstance(weights, str) else None


def find_faces(pixels: NDArray[np.float32], side: int = _SIDE) -> list[Face] | None:
    """The faces in premultiplied RGBA, from left to right. None if there is no detector."""
    if isinstance(weights := _weights(), str):
        return None
    height, width = pixels.shape[:2]
    scale = min(1, side / max(width, height))
    levels = np.empty(pixels.shape, np.uint8)
    for top in range(0, height, _BAND_ROWS):
        levels[top : top + _BAND_ROWS] = pixels[top : top + _BAND_ROWS] * 255 + 0.5
    image = Image.frombuffer("RGBX", (width, height), levels, "raw", "RGBX", 0, 1)
    size = max(1, round(width * scale)), max(1, round(height * scale))
    rgb = np.asarray(image.resize(size, Image.Resampling.BOX))[..., :3]
    found = yunet.detect(rgb, weights, _LEAST_SCORE)
    return sorted(
        (x / scale, y / scale, across / scale, down / scale)
        for x, y, across, down in found
        if min(across, down) > 0
    )


@functools.cache
def _weights() -> NDArray[np.float32] | str:
    try:
        return yunet.read_weights()
    except OSError as error:
        return f"cannot read {yunet.WEIGHTS}: {reason(error)}. Install PSOlisa again"
