"""The errors a user can cause, and the checks that raise them."""

import contextlib
import math
from collections.abc import Collection
from numbers import Integral, Real


class PsolisaError(Exception):
    """A failure whose message names its cause and, where there is one, its cure."""


class UsageError(PsolisaError, ValueError):
    """An option or argument is wrong."""


def check_integer(name: str, value: object, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise UsageError(f"{name} must be a whole number {span}, not {value!r:.40}")
    return int(value)


def check_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if math.isfinite(value) and low <= float(value) <= high:
                return float(value)
    span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    raise UsageError(f"{name} must be a number {span}, not {value!r:.40}")


def unknown_format(path: object, endings: Collection[str], more: str = "") -> UsageError:
    return UsageError(f"cannot tell the format of {path}: end it in {', '.join(endings)}{more}")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}; not {value!r}")
    return value
