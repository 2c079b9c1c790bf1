"""Where a search put the detail, as a coarse grid that a scene keeps when its photo is gone.

Each row is a string of digits. A step of two doubles the weight.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.boxes import Box, Size, resized

FocusMap = tuple[str, ...]

_CELLS, _SAMPLES = 24, 4  # along each side of the frame, and of a cell
_THRESHOLDS = 1.19, 1.68, 2.38, 3.36, 4.76, 6.73, 9.51, 13.45, 19.03


def from_weights(weights: NDArray[np.float32] | None) -> FocusMap | None:
    """None if they are all much the same."""
    if weights is None:
        return None
    fine = _sampled(weights, (0, 0, 1, 1), (_CELLS * _SAMPLES,) * 2)
    cells = fine.reshape(_CELLS, _SAMPLES, _CELLS, _SAMPLES).mean(axis=(1, 3), dtype=float)
    return _written(np.searchsorted(_THRESHOLDS, cells / cells.min()))


def to_weights(rows: FocusMap, size: Size) -> NDArray[np.float64]:
    """For each pixel of a picture of this size. The least is 1."""
    digits = _sampled(_digits(rows), (0, 0, 1, 1), size)
    return np.asarray((1 << digits // 2) * (1 + 0.4 * (digits % 2)), float)


def within(rows: FocusMap, shares: Box) -> FocusMap | None:
    """Of a part of the frame."""
    return _written(_sampled(_digits(rows), shares, (_CELLS, _CELLS)))


def favoured_boxes(rows: FocusMap, size: Size) -> list[Box]:
    """The cells that matter most, in the pixels of a picture of this size."""
    digits = _digits(rows)
    cells = [(x, y, 1.0, 1.0) for y, x in np.argwhere(2 * digits > digits.max()).tolist()]
    return resized(cells, digits.shape[::-1], size)


def read(saved: Any) -> FocusMap:
    rows = saved if isinstance(saved, list) else []
    fits = (isinstance(row, str) and row.isascii() and row.isdigit() for row in rows)
    if len(rows) != _CELLS or not all(fits) or set(map(len, rows)) != {_CELLS}:
        raise ValueError(f'"focus_map" must be a list of {_CELLS} strings of {_CELLS} digits')
    return tuple(rows)


def _sampled(plane: NDArray[Any], shares: Box, size: Size) -> NDArray[Any]:
    columns, rows = (
        (side * (shares[k] + shares[2 + k] * (np.arange(size[k]) + 0.5) / size[k])).astype(int)
        for k, side in enumerate(plane.shape[::-1])
    )
    return np.asarray(plane[rows[:, None], columns])


def _digits(rows: FocusMap) -> NDArray[np.int64]:
    return np.array([list(map(int, row)) for row in rows], np.int64)


def _written(digits: NDArray[Any]) -> FocusMap | None:
    return tuple("".join(map(str, row)) for row in digits.tolist()) if digits.any() else None
