"""Checks on the bounds and values that a user's code hands to a swarm."""

import inspect
import reprlib
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import UsageError

Doubles = NDArray[np.float64]

_LOWS_AND_HIGHS = (
    "For (lows, highs), pass list(zip(lows, highs)) or scipy.optimize.Bounds(lows, highs)."
)


def real_array(given: Any) -> Doubles | None:
    """NumPy alone would turn None into NaN, parse strings and drop imaginary parts."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":
            return np.array([item.__float__() for item in array.flat]).reshape(array.shape)
    except (AttributeError, OverflowError, TypeError, ValueError):
        return None
    return array.astype(np.float64, order="C", copy=False) if array.dtype.kind in "biuf" else None


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise UsageError(f"{name} must be True or False, not {reprlib.repr(value)}")
    return bool(value)


def read_bounds(bounds: Any) -> tuple[Doubles, Doubles]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        pairs, cure = real_array(np.transpose(np.broadcast_arrays(bounds.lb, bounds.ub))), ""
    else:
        pairs = real_array(bounds)
        cure = f" {_LOWS_AND_HIGHS}" if _could_be_lows_and_highs(pairs) else ""
    if pairs is None or pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise UsageError(
            "bounds must be a (low, high) pair for each variable, such as [(-5, 5)] * 3; "
            f"not {reprlib.repr(bounds)}.{cure}"
        )
    for index, (low, high) in enumerate(pairs.tolist()):
        if not 0 <= high - low < float("inf"):
            raise UsageError(
                f"bounds[{index}] must be finite, with low no more than high; "
                f"not ({low}, {high}).{cure}"
            )
    lower, upper = pairs.T.copy()
    if (lower == upper).all():
        raise UsageError(f"the bounds fix every variable. Give at least one a range.{cure}")
    # This is how users of pyswarms write bounds, and in two dimensions the shapes are alike.
    habit = isinstance(bounds, tuple) and not any(isinstance(row, tuple) for row in bounds)
    if cure and habit and (pairs != pairs.T).any():
        _warn(
            f"bounds are read as (low, high) pairs: x[0] from {lower[0]:g} to {upper[0]:g}, and "
            f"x[1] from {lower[1]:g} to {upper[1]:g}. If you meant that, pass them as a list.{cure}"
        )
    return lower, upper


def _could_be_lows_and_highs(rows: Doubles | None) -> bool:
    if rows is None or rows.ndim != 2 or len(rows) != 2:
        return False
    return bool((rows[0] <= rows[1]).all() and (rows[0] < rows[1]).any())


def _warn(message: str) -> None:
    """Blame the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def read_values(given: object, count: int) -> Doubles:
    if type(given) is np.ndarray and given.shape == (count,) and given.dtype == np.float64:
        return given.copy()  # the usual case, and a large share of a cheap function's time
    values = real_array(given)
    if values is None:
        raise UsageError(f"each point's value must be one real number; got {reprlib.repr(given)}")
    if values.size != count or max(values.shape, default=1) != count:
        raise UsageError(
            f"expected one value for each of {count} points, but got shape {values.shape}. "
            "A vectorized function reduces over axis 1; any other returns one number."
        )
    return values.reshape(count)
