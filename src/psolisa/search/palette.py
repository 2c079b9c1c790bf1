"""Picking a few colours for a picture, by the error that each one saves."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.backends.records import Floats
from psolisa.boxes import Box
from psolisa.options.settings import Settings
from psolisa.scene.colours import from_hex, to_hex
from psolisa.scene.ink import BLACK, WHITE

Colours = NDArray[np.float64]

_SAMPLES = 20_000
_SHADES = 96  # stand for the picture's colours, and are the candidates
_MOST_SWAPPED = 12  # more inks than this leave out no colour
_STARTS, _PASSES = 3, 4
_MIXING_STEPS = 8
_MIXING_COST = 0.01  # share of the error to the nearest ink that stays, since mixing takes shapes
_HAIR = 0.4  # how far it reaches above a face, as a share of the face's height
_VIVIDNESS = 0.9  # that a tint must keep, or orange clothes would turn as brown as hair
_LIKE_A_PEN = 0.15
_LIKE_PAPER = 0.25  # a pen differs from its paper by more than this in some channel


def with_hair(faces: Iterable[Box]) -> list[Box]:
    """Hair needs few shapes, but a portrait needs its colour."""
    return [(x, y - _HAIR * down, across, down * (1 + _HAIR / 2)) for x, y, across, down in faces]


def palette_for(
    pixels: Floats, count: int, settings: Settings, weights: Floats | None = None
) -> tuple[str, ...]:
    """For a plotter, the paper is one more colour, and no pen is spent on it."""
    paper = None if settings.background in ("auto", "none") else settings.background
    if settings.style.ink or (settings.pen_order and paper and not settings.style.tiled):
        return pick_pens(pixels, count, paper or WHITE, weights)
    return pick_palette(pixels, count, mixed=settings.mixes_colours, weights=weights)


def pick_pens(
    pixels: Floats, count: int, paper: str, weights: Floats | None = None
) -> tuple[str, ...]:
    """Each in turn is the shade that helps most, and may then give way to a better one."""
    ground = from_hex(paper)
    groups = _grouped(colours, _SHADES, 0) if len(colours := _samples(pixels, weights)) else []
    shades = np.array([group.mean(axis=0) for group in groups]).reshape(-1, 3)
    shades = shades[np.abs(shades - ground).max(axis=1) > _LIKE_PAPER]
    if not len(shades):
        return (BLACK if ground.mean() > 0.5 else WHITE,)
    pens = np.empty((0, 3))
    for _ in range(count):
        pens = np.vstack([pens, _best_addition(shades, groups, np.vstack([ground, pens]))])
    for index in [*range(count)] * (_PASSES if count <= _MOST_SWAPPED else 0):
        others = np.vstack([ground, np.delete(pens, index, axis=0)])
        pens[index] = _best_addition(shades, groups, others)
    return tuple(sorted({to_hex(pen.tolist()) for pen in pens}))


def _best_addition(candidates: Colours, groups: list[Colours], inks: Colours) -> Colours:
    """It repeats a pen, if every other would be too like one to be worth the change."""
    shades, areas = _shades_and_areas(groups)
    apart = np.abs(candidates[:, None] - inks).max(axis=2).min(axis=1) > _LIKE_A_PEN
    if not len(candidates := candidates[apart]):
        return np.asarray(inks[-1])
    return np.asarray(candidates[_totals(shades, areas, inks, candidates, _MIXING_COST).argmin()])


def _samples(pixels: Floats, weights: Floats | None) -> NDArray[np.uint8]:
    """A pixel is taken as often as its weight says, so every later step follows the weights."""
    shows = pixels[..., 3] >= max(pixels[..., 3].max() / 2, 1e-6)
    visible = pixels[shows]
    if weights is None or not len(visible):
        samples = visible[:: 1 + len(visible) // _SAMPLES]
    else:
        totals = np.cumsum(weights[shows], dtype=float)
        places = (np.arange(_SAMPLES) + 0.5) / _SAMPLES * totals[-1]
        samples = visible[np.searchsorted(totals, places)]
    return np.asarray(np.rint(255 * samples[:, :3] / samples[:, 3:]).clip(0, 255), np.uint8)


def pick_palette(
    pixels: Floats, count: int, *, mixed: bool = True, weights: Floats | None = None
) -> tuple[str, ...]:
    """Up to `count` colours for the visible part of the picture, to be `mixed` or used alone."""
    if not len(colours := _samples(pixels, weights)):
        return (BLACK,)
    groups = _grouped(colours, count, 50)
    inks = np.array([group.mean(axis=0) for group in groups])
    if mixed:
        inks = np.array([_outermost(group, inks.mean(axis=0)) for group in groups])
    if 1 < len(inks) <= _MOST_SWAPPED:
        groups, cost = _grouped(colours, _SHADES, 0), _MIXING_COST if mixed else 1
        # Where swapping ends depends on which ink it starts with.
        starts = (np.roll(inks, turn, axis=0) for turn in range(_STARTS))
        inks = min((_swapped(start, groups, cost) for start in starts), key=lambda end: end[1])[0]
    if weights is not None and not mixed:
        inks = _tinted(inks, _samples(pixels, weights * weights) / 255)
    return tuple(sorted({to_hex(ink.tolist()) for ink in inks}))


def _tinted(inks: Colours, favoured: Colours) -> Colours:
    """An ink that serves both hair and a wall takes the hair's tint.

    Choosing the inks by such strong weights would lose the colours of all but the face.
    """
    nearest = np.array([_squared(favoured - ink) for ink in inks]).argmin(axis=0)
    tinted = inks.copy()
    for index in np.unique(nearest):
        tint = favoured[nearest == index].mean(axis=0)
        if np.ptp(tint) >= _VIVIDNESS * np.ptp(inks[index]):
            tinted[index] = tint
    return tinted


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
    shades, areas = _shades_and_areas(groups)
    for _ in range(_PASSES):
        before = inks.copy()
        for index in range(len(inks)):
            candidates = np.vstack([inks[index], shades])
            totals = _totals(shades, areas, np.delete(inks, index, axis=0), candidates, mixing_cost)
            inks[index] = candidates[totals.argmin()]
        if np.array_equal(inks, before):
            break
    return inks, float(totals.min())


def _shades_and_areas(groups: list[Colours]) -> tuple[Colours, Colours]:
    return np.array([group.mean(axis=0) for group in groups]), np.array(list(map(len, groups)))


def _totals(
    shades: Colours, areas: Colours, inks: Colours, candidates: Colours, mixing_cost: float
) -> Colours:
    """The error that each candidate would leave, beside these inks."""
    nearest, mixes = _errors_and_mixes(shades, inks)
    alone = np.minimum(nearest, _squared(shades - candidates[:, None]))
    mixed = _squared(shades - _towards(shades, mixes, candidates[:, None]))
    errors = mixing_cost * alone + (1 - mixing_cost) * np.minimum(mixed, alone)
    return np.asarray((errors * areas).sum(axis=1))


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
