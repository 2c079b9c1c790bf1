"""Picking a few colours for a picture, by the error that each one saves."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.backends.records import Floats
from psolisa.scene.colours import to_hex

Colours = NDArray[np.float64]

_SAMPLES = 20_000
_SHADES = 96  # stand for the picture's colours, and are the candidates
_MOST_SWAPPED = 12  # more inks than this leave out no colour
_STARTS, _PASSES = 3, 4
_MIXING_STEPS = 8
_MIXING_COST = 0.01  # share of the error to the nearest ink that stays, since mixing takes shapes


def pick_palette(pixels: Floats, count: int, *, mixed: bool = True) -> tuple[str, ...]:
    """Up to `count` colours for the visible part of the picture, to be `mixed` or used alone."""
    visible = pixels[pixels[..., 3] >= max(pixels[..., 3].max() / 2, 1e-6)]
    if not len(visible):
        return ("#000000",)
    samples = visible[:: 1 + len(visible) // _SAMPLES]
    colours = np.rint(255 * samples[:, :3] / samples[:, 3:]).clip(0, 255).astype(np.uint8)
    groups = _grouped(colours, count, 50)
    inks = np.array([group.mean(axis=0) for group in groups])
    if mixed:
        inks = np.array([_outermost(group, inks.mean(axis=0)) for group in groups])
    if 1 < len(inks) <= _MOST_SWAPPED:
        groups, cost = _grouped(colours, _SHADES, 0), _MIXING_COST if mixed else 1
        # Where swapping ends depends on which ink it starts with.
        starts = (np.roll(inks, turn, axis=0) for turn in range(_STARTS))
        inks = min((_swapped(start, groups, cost) for start in starts), key=lambda end: end[1])[0]
    return tuple(sorted({to_hex(ink.tolist()) for ink in inks}))


def _grouped(colours: NDArray[np.uint8], count: int, refinements: int) -> list[Colours]:
    image = Image.fromarray(colours[None])
    labels = np.asarray(image.quantize(count, Image.Quantize.MAXCOVERAGE, kmeans=refinements))[0]
    return [colours[labels == label] / 255 for label in np.unique(labels)]


def _outermost(group: Colours, centre: Colours) -> Colours:
    """Translucent layers can mix what lies between two colours, but not what lies beyond them."""
    outwards = (group * (group.mean(axis=0) - centre)).sum(axis=1)
    return np.asarray(group[outwards >= np.quantile(outwards, 0.8)].mean(axis=0))


def _swapped(inks: Colours, groups: list[Colours], mixing_cost: float) -> tuple[Colours, float]:
    """Each ink in turn gives way to any shade that would leave less error. Also gives the error."""
    shades = np.array([group.mean(axis=0) for group in groups])
    areas = np.array([len(group) for group in groups])
    for _ in range(_PASSES):
        before = inks.copy()
        for index in range(len(inks)):
            candidates = np.vstack([inks[index], shades])
            nearest, mixes = _errors_and_mixes(shades, np.delete(inks, index, axis=0))
            alone = np.minimum(nearest, _squared(shades - candidates[:, None]))
            mixed = _squared(shades - _towards(shades, mixes, candidates[:, None]))
            errors = mixing_cost * alone + (1 - mixing_cost) * np.minimum(mixed, alone)
            totals = (errors * areas).sum(axis=1)
            inks[index] = candidates[totals.argmin()]
        if np.array_equal(inks, before):
            break
    return inks, float(totals.min())


def _errors_and_mixes(shades: Colours, inks: Colours) -> tuple[Colours, Colours]:
    """For each shade, the error of its nearest ink, and the closest mix of them all."""
    errors = _squared(shades - inks[:, None])
    mixes, each = inks[errors.argmin(axis=0)], np.arange(len(shades))
    for _ in range(_MIXING_STEPS):
        layered = _towards(shades, mixes, inks[:, None])
        mixes = layered[_squared(shades - layered).argmin(axis=0), each]
    return errors.min(axis=0), mixes


def _towards(shades: Colours, under: Colours, ink: Colours) -> Colours:
    """One more layer, at the opacity that comes closest."""
    step = ink - under
    opacity = ((shades - under) * step).sum(axis=-1) / (_squared(step) + 1e-12)
    return np.asarray(under + opacity.clip(0, 1)[..., None] * step)


def _squared(differences: Colours) -> Colours:
    return np.asarray((differences * differences).sum(axis=-1))
