"""From a picture and the art controls to what a search starts with."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from psolisa.backends.records import Floats
from psolisa.scene.colours import from_hex, premultiplied, to_hex

_DARK_WEIGHT = 0.08  # of a black part of the mask, against a white one
_NEARLY_OPAQUE = 0.98
_SAME_COLOUR = 0.03
_PALETTE_SAMPLES = 20_000


def is_opaque(pixels: Floats) -> bool:
    return bool(pixels[..., 3].min() >= _NEARLY_OPAQUE)


def flattened(pixels: Floats, colour: str) -> Floats:
    return pixels + (1 - pixels[..., 3:]) * premultiplied(colour)


def weights_from(mask: Floats) -> Floats:
    weights = _DARK_WEIGHT + (1 - _DARK_WEIGHT) * mask
    return np.asarray(weights / weights.mean(), np.float32)


def backdrop(pixels: Floats) -> str | None:
    """The colour of a plain backdrop, if most of the picture's border has one."""
    border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])[:, :3]
    middle = np.sort(border, axis=0)[len(border) // 2]
    is_plain = (np.abs(border - middle).max(axis=1) < _SAME_COLOUR).mean() > 0.5
    return to_hex(middle.tolist()) if is_plain else None


def mean_colour(pixels: Floats) -> str:
    return to_hex(pixels.mean(axis=0).mean(axis=0)[:3].tolist())


def nearest(colour: str, palette: Sequence[str]) -> str:
    return min(palette, key=lambda entry: float(np.sum((from_hex(entry) - from_hex(colour)) ** 2)))


def pick_palette(pixels: Floats, count: int) -> tuple[str, ...]:
    """Up to `count` colours that span the visible part of the picture."""
    visible = pixels[pixels[..., 3] >= max(pixels[..., 3].max() / 2, 1e-6)]
    if not len(visible):
        return ("#000000",)
    samples = visible[:: 1 + len(visible) // _PALETTE_SAMPLES]
    colours = np.rint(255 * samples[:, :3] / samples[:, 3:]).clip(0, 255).astype(np.uint8)
    grouped = Image.fromarray(colours[None]).quantize(count, Image.Quantize.MAXCOVERAGE, kmeans=50)
    labels = np.asarray(grouped)[0]
    groups = [colours[labels == label] / 255 for label in np.unique(labels)]
    centre = np.mean([group.mean(axis=0) for group in groups], axis=0)
    # Translucent layers can mix what lies between two colours but not what lies beyond them, so
    # each group is stood for by its outermost fifth.
    fills = []
    for group in groups:
        outwards = (group * (group.mean(axis=0) - centre)).sum(axis=1)
        fills.append(to_hex(group[outwards >= np.quantile(outwards, 0.8)].mean(axis=0)))
    return tuple(sorted(set(fills)))
