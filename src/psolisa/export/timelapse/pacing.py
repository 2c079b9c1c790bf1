"""Sharing out a time-lapse's length by visible change."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import PsolisaError
from psolisa.export.timelapse.timeline import Timeline, Timing
from psolisa.scene.formats.raster import to_image
from psolisa.scene.model import SceneData, same_aspect

_THUMBNAIL = (96, 96)
_LONGEST_SHARE = 6  # of an even share, so that one great change does not stall the time-lapse


def pace(scenes: Sequence[SceneData], timing: Timing, frame_size: tuple[int, int]) -> Timeline:
    """Each scene stays as long as it differs from the one before. The last one is held."""
    distinct, changes, transparent = _survey(scenes)
    if len(distinct) == 1:
        ticks = [timing.ticks]
    else:
        # Nothing precedes the first scene, so it stays as long as the second.
        weights = np.array([changes[0], *changes[:-1]])
        ticks = [*_share_out(timing.ticks - timing.hold, weights), timing.hold]
    shown = [index for index, stay in zip(distinct, ticks, strict=True) if stay]
    return Timeline(scenes, shown, list(filter(None, ticks)), timing, frame_size, transparent)


def _survey(scenes: Sequence[SceneData]) -> tuple[list[int], list[float], bool]:
    """The scenes that are no repeats, the changes between them, and whether any is transparent."""
    previous = scenes[0]
    before = _thumbnail(previous)
    distinct, changes, transparent = [0], [], previous.background is None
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
        # The root favours area over contrast, as the eye does. The 1 keeps a weight above zero.
        changes.append(1 + float(np.sqrt(np.abs(after - before)).sum()))
        transparent |= scene.background is None
        previous, before = scene, after
    return distinct, changes, transparent


def _thumbnail(scene: SceneData) -> NDArray[np.float32]:
    return np.asarray(to_image(scene, _THUMBNAIL).convert("RGBA").convert("RGBa"), np.float32)


def _share_out(ticks: int, weights: NDArray[np.float64]) -> list[int]:
    """Whole ticks in proportion to the weights; at least one each if there are enough."""
    for _ in range(4):  # each cut lowers the mean, by less each time
        weights = np.minimum(weights, _LONGEST_SHARE * weights.mean())
    least = int(len(weights) <= ticks)
    running = np.cumsum(weights)
    ends = np.ceil(running / running[-1] * (ticks - least * len(weights))).astype(int)
    shares: list[int] = (np.diff(ends, prepend=0) + least).tolist()
    return shares
