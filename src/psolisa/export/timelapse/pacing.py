"""Sharing out a time-lapse's length by visible change, which counts more where people look."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import PsolisaError
from psolisa.export.timelapse.timeline import Timeline, Timing
from psolisa.paper import Page
from psolisa.scene import focus_map
from psolisa.scene.formats.raster import page_pixels
from psolisa.scene.model import SceneData, same_aspect

_THUMBNAIL = (96, 96)
_LONGEST_SHARE = 6  # of an even share, so that one great change does not stall the time-lapse
_LIKENESS = 0.3  # a face can be made out once its error is this share of a flat colour's
_ARRIVAL = 0.42  # of the time before the final hold, by which that should be so
_MOST_HURRY = 8  # times, or the few scenes after a late face would crawl


def pace(scenes: Sequence[SceneData], timing: Timing, page: Page) -> Timeline:
    """Each scene stays as long as it differs from the one before. The last one is held."""
    distinct, changes, transparent, arrival = _survey(scenes)
    if len(distinct) == 1:
        ticks = [timing.ticks]
    else:
        # Nothing precedes the first scene, so it stays as long as the second.
        weights = _hurried(_capped(np.array([changes[0], *changes[:-1]])), arrival)
        ticks = [*_share_out(timing.ticks - timing.hold, weights), timing.hold]
    shown = [index for index, stay in zip(distinct, ticks, strict=True) if stay]
    return Timeline(scenes, shown, list(filter(None, ticks)), timing, page, transparent)


class _Survey(NamedTuple):
    distinct: list[int]  # the scenes that are no repeats
    changes: list[float]  # between them
    transparent: bool  # whether any is
    arrival: int  # how many of them come before the face or the subject can be made out


def _survey(scenes: Sequence[SceneData]) -> _Survey:
    previous, last = scenes[0], scenes[-1]
    before, final = _thumbnail(previous), _thumbnail(last)
    weights = np.ones(_THUMBNAIL)
    if last.focus_map:
        weights = focus_map.to_weights(last.focus_map, _THUMBNAIL)
    favoured = weights > np.sqrt(weights.max())
    by_channel = weights.repeat(4).reshape(final.shape).astype(np.float32)
    flat = np.abs(final[favoured] - final[favoured].mean(axis=0)).sum() if favoured.any() else 0

    def has_arrived(thumbnail: NDArray[np.float32]) -> bool:
        return bool(np.abs(thumbnail - final)[favoured].sum() <= _LIKENESS * flat)

    distinct, changes, transparent = [0], [], previous.background is None
    arrived = [has_arrived(before)]
    for index in range(1, len(scenes)):
        scene = scenes[index]
        if scene == previous:
            continue
        small, large = sorted(((s.width, s.height) for s in (previous, scene)), key=max)
        if not same_aspect(small, large):
            raise PsolisaError(
                f"a time-lapse needs scenes of one picture, but one is {small[0]} x {small[1]} "
                f"and another {large[0]} x {large[1]}"
            )
        after = _thumbnail(scene)
        distinct.append(index)
        arrived.append(arrived[-1] or has_arrived(after))
        # The root favours area over contrast, as the eye does. The 1 keeps a weight above zero.
        changes.append(1 + float((by_channel * np.sqrt(np.abs(after - before))).sum()))
        transparent |= scene.background is None
        previous, before = scene, after
    return _Survey(distinct, changes, transparent, arrived.index(True))


def _thumbnail(scene: SceneData) -> NDArray[np.float32]:
    """With its colours multiplied by its alpha."""
    pixels = page_pixels(scene, Page(_THUMBNAIL)).astype(np.float32)
    if scene.background is None:
        pixels[..., :3] *= pixels[..., 3:] / 255
    return pixels


def _capped(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    for _ in range(4):  # each cut lowers the mean, by less each time
        weights = np.minimum(weights, _LONGEST_SHARE * weights.mean())
    return weights


def _hurried(weights: NDArray[np.float64], arrival: int) -> NDArray[np.float64]:
    """A face is made of small shapes, which come late. So all that precedes it goes faster."""
    before, after = weights[:arrival].sum(), weights[arrival:].sum()
    if not before or not after:
        return weights
    scale = np.clip(after / before * _ARRIVAL / (1 - _ARRIVAL), 1 / _MOST_HURRY, 1)
    return np.concatenate([scale * weights[:arrival], weights[arrival:]])


def _share_out(ticks: int, weights: NDArray[np.float64]) -> list[int]:
    """Whole ticks in proportion to the weights; at least one each if there are enough."""
    least = int(len(weights) <= ticks)
    running = np.cumsum(weights)
    ends = np.ceil(running / running[-1] * (ticks - least * len(weights))).astype(int)
    shares: list[int] = (np.diff(ends, prepend=0) + least).tolist()
    return shares
