"""From a file's channels of any depth to a raster. In Lab, a and b are signed, as TIFF has them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.picture.decoded_image import Raster, strips
from psolisa.picture.eight_bits import array_strips, eight_bit

Samples = NDArray[Any]


def _divide(planes: Samples, alpha: Samples, white: float, matte: float) -> None:
    for top, bottom in strips(planes[0].size, 0, len(planes)):
        cover = np.nan_to_num(alpha[top:bottom, :, None] / white).clip(1e-9, 1)
        straight = matte + (planes[top:bottom].astype(np.float64) - matte) / cover
        if planes.dtype.kind != "f":
            straight = np.rint(straight).clip(
                np.iinfo(planes.dtype).min, np.iinfo(planes.dtype).max
            )
        planes[top:bottom] = straight


def remove_matte(
    colours: Samples, alpha: Samples, mode: str, white: float, *, over_white: bool
) -> None:
    """Restore, in place, colours that were blended with white or else with zero."""
    if mode == "LAB":
        _divide(colours[..., 1:].view(f"i{colours.itemsize}"), alpha, white, 0)
        colours = colours[..., :1]
    _divide(colours, alpha, white, white if over_white and mode != "CMYK" else 0)


def raster_of(colours: Samples, alpha: Samples | None, mode: str, white: float) -> Raster:
    """`colours` is height x width x channels, and may be changed."""
    size = colours.shape[1], colours.shape[0]
    if mode == "LAB" and colours.dtype == np.uint16:
        # Round: dropping the low byte of a and b would tint every grey.
        opponents = colours[..., 1:].view(np.int16)
        np.minimum(opponents, 32_767 - 128, out=opponents)
        opponents += 128
    raster = Raster(eight_bit(array_strips(colours), white, mode, size))
    if alpha is not None:
        plane = eight_bit(array_strips(alpha), white, "L", size)
        if mode in ("L", "RGB"):
            raster.image.putalpha(plane)
        else:
            raster.alpha = plane
    return raster
