"""The part of a frame that differs from the one before, which is all that GIF and APNG store."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Patch(NamedTuple):
    left: int
    top: int
    pixels: NDArray[Any]
    changed: NDArray[np.bool_]


def patches(frames: Iterable[NDArray[Any]]) -> Iterator[Patch]:
    """Crop frames, of one number a pixel, to what changed. A patch is never empty."""
    before = None
    for frame in frames:
        changed = np.ones(frame.shape, bool) if before is None else frame != before
        rows, columns = _span(changed.any(axis=1)), _span(changed.any(axis=0))
        yield Patch(columns.start, rows.start, frame[rows, columns], changed[rows, columns])
        before = frame


def _span(flags: Any) -> slice:
    places = np.flatnonzero(flags)
    return slice(int(places[0]), int(places[-1]) + 1) if len(places) else slice(0, 1)
