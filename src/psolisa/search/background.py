"""The background that a search takes from a picture."""

from collections.abc import Sequence

import numpy as np

from psolisa.backends.records import Floats
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex, premultiplied, to_hex
from psolisa.scene.ink import paper_for

_NEARLY_OPAQUE = 0.98
_SAME_COLOUR = 0.03


def is_opaque(pixels: Floats) -> bool:
    return bool(pixels[..., 3].min() >= _NEARLY_OPAQUE)


def is_all(pixels: Floats, colour: str) -> bool:
    return bool(np.abs(pixels - premultiplied(colour)).max() < _SAME_COLOUR)


def flattened(pixels: Floats, colour: str) -> Floats:
    return pixels + (1 - pixels[..., 3:]) * premultiplied(colour)


def _plain_backdrop(pixels: Floats) -> str | None:
    """The colour of a plain backdrop, if most of the picture's border has one."""
    border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])[:, :3]
    middle = np.sort(border, axis=0)[len(border) // 2]
    is_plain = (np.abs(border - middle).max(axis=1) < _SAME_COLOUR).mean() > 0.5
    return to_hex(middle.tolist()) if is_plain else None


def mean_colour(pixels: Floats) -> str:
    return to_hex(pixels.mean(axis=0).mean(axis=0)[:3].tolist())


def starting_background(
    pixels: Floats,
    choice: str | None,
    palette: Sequence[str],
    resume: Scene | None = None,
    *,
    on_paper: bool = False,
) -> tuple[str | None, bool]:
    """The background for this --background, and whether the search may recolour it."""
    if choice not in (None, "auto"):
        return None if choice == "none" else choice, False
    if not is_opaque(pixels) or (resume is not None and resume.background is None):
        return None if resume is None else resume.background, False
    if on_paper:
        return paper_for(palette) if resume is None else resume.background, False
    backdrop = _plain_backdrop(pixels)
    colour = backdrop if resume is None else resume.background
    colour = colour or mean_colour(pixels)
    if len(palette) == 1:  # one ink would not show on itself
        return "#ffffff" if from_hex(palette[0]).mean() < 0.5 else "#000000", False
    if palette:
        return min(palette, key=lambda ink: ((from_hex(ink) - from_hex(colour)) ** 2).sum()), False
    return colour, backdrop is None
