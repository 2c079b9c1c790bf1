"""Clearing the scraps from the network's scores, and filling their holes."""

import numpy as np
from numpy.typing import NDArray

from psolisa.picture.plane_filters import Plane, box_max, box_mean, box_min

_LIKELY = 0.65  # a score. Less than this joins no part to another
_FRINGE = 2  # pixels around those parts, where an even chance is enough
_NOTCH = 8  # so it is in a notch of up to twice this width
_SURE = 0.9  # a part that never scores this share of the best is a scrap
_LEAST_PART = 0.04  # of the largest part's area
_SURELY_NOT = 0.1
_LARGEST_HOLE = 0.002, 0.03  # to fill, of the subject's area: where the network is sure, and not
_SOFT_EDGE = 1  # pixels


def cleaned(scores: Plane) -> Plane:
    """All zeros if nothing stands out."""
    parts = _numbered_parts(scores > _LIKELY)
    areas = np.bincount(parts.ravel())
    kept = np.zeros(len(areas), bool)
    kept[parts[scores >= _SURE * scores.max()]] = True
    kept[0] = False
    core = (kept & (areas >= _LEAST_PART * areas[kept].max(initial=0)))[parts]
    around = box_min(box_max(core.astype(np.float32), _NOTCH + _FRINGE), _NOTCH)
    subject = (scores > 0.5) & (around > 0)

    gaps = _numbered_parts(~subject)
    sizes = np.bincount(gaps.ravel())
    sure = np.bincount(gaps.ravel(), scores.ravel() < _SURELY_NOT) > sizes / 4
    true_gaps = sizes > subject.sum() * np.where(sure, *_LARGEST_HOLE)
    whole = (subject | ~true_gaps[gaps]).astype(np.float32)
    # The scores place the outline within a pixel, but alone they would leave doubtful parts faint.
    soft = np.clip(scores, box_min(whole, _SOFT_EDGE), box_max(whole, _SOFT_EDGE))
    return np.asarray((soft + box_mean(whole, 1)) / 2, np.float32)


def _numbered_parts(inside: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Pixels that are joined get one number, and those outside get 0."""
    numbers = np.where(inside, np.arange(1, inside.size + 1).reshape(inside.shape), 0)
    while not np.array_equal(spread := _along_rows(_along_rows(numbers).T).T, numbers):
        numbers = spread
    return numbers


def _along_rows(numbers: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each unbroken run of a row takes its highest number."""
    starts = np.flatnonzero(np.diff(inside := numbers > 0, axis=1, prepend=~inside[:, :1]))
    highest = np.maximum.reduceat(numbers.ravel(), starts)
    return highest.repeat(np.diff(starts, append=numbers.size)).reshape(numbers.shape)
