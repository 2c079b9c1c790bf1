"""Checks on the bounds, starting points and values that a user's code hands to a swarm."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import UsageError

Doubles = NDArray[np.float64]


def _real_array(given: Any) -> Doubles | None:
    """NumPy alone would turn None into NaN, parse strings and drop imaginary parts."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":
            return np.array([item.__float__() for item in array.flat]).reshape(array.shape)
    except (AttributeError, OverflowError, TypeError, ValueError):
        return None
    return array.astype(np.float64, order="C", copy=False) if array.dtype.kind in "biuf" else None


def read_bounds(bounds: Any) -> tuple[Doubles, Doubles]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = np.transpose(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = _real_array(bounds)
    if pairs is None or pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise UsageError(
            "bounds must be a (low, high) pair for each variable, such as [(-5, 5)] * 3; "
            f"not {reprlib.repr(bounds)}"
        )
    for index, (low, high) in enumerate(pairs.tolist()):
        if not 0 <= high - low < float("inf"):
            raise UsageError(
                f"bounds[{index}] must be finite, with low no more than high; not ({low}, {high})"
            )
    lower, upper = pairs.T.copy()
    if (lower == upper).all():
        raise UsageError("the bounds fix every variable. Give at least one a range.")
    return lower, upper


def read_start(x0: object, lower: Doubles, upper: Doubles) -> Doubles:
    start = _real_array(x0)
    if start is None or start.shape != lower.shape or not all((lower <= start) & (start <= upper)):
        raise UsageError(
            f"x0 must be {len(lower)} numbers within the bounds, not {reprlib.repr(x0)}"
        )
    return start


def read_values(given: object, count: int) -> Doubles:
    values = _real_array(given)
    if values is None:
        raise UsageError(f"each point's value must be one real number; got {reprlib.repr(given)}")
    if values.size != count or max(values.shape, default=1) != count:
        raise UsageError(
            f"expected one value for each of {count} points, but got shape {values.shape}. "
            "A vectorized function reduces over axis 1; any other returns one number."
        )
    return values
