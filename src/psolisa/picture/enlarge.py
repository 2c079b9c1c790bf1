"""Enlarging a small picture, so that shapes are fitted to what people will see."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_FEW_COLOURS, _SOME_COLOURS = 16, 96
_FLAT_SHARE = 0.3  # of neighbours that are the same, in pixel art with more than a few colours


def is_pixel_art(pixels: NDArray[np.float32]) -> bool:
    """Few colours, each used often and in flat areas. Photos and soft edges have rare ones."""
    colours = np.rint(255 * pixels).astype(np.uint8).view(np.uint32)[..., 0]
    counts = np.unique(colours, return_counts=True)[1]
    if len(counts) <= _FEW_COLOURS:
        return True
    same = (colours[1:] == colours[:-1]).sum() + (colours[:, 1:] == colours[:, :-1]).sum()
    flat = same > _FLAT_SHARE * 2 * colours.size
    return bool(len(counts) <= _SOME_COLOURS and flat and np.median(counts) >= 4)


def enlarged(pixels: NDArray[np.float32], zoom: int) -> NDArray[np.float32]:
    """Premultiplied RGBA at `zoom` times the size: square pixels for pixel art, else smooth."""
    if is_pixel_art(pixels):
        return pixels.repeat(zoom, axis=0).repeat(zoom, axis=1)
    size = zoom * pixels.shape[1], zoom * pixels.shape[0]
    planes = [
        Image.fromarray(pixels[..., k]).resize(size, Image.Resampling.BICUBIC) for k in range(4)
    ]
    smooth = np.stack([np.asarray(plane) for plane in planes], axis=2).clip(0, 1)
    limited: NDArray[np.float32] = np.minimum(smooth, smooth[..., 3:])
    return limited
