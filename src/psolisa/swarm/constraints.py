"""Constraints in any of SciPy's forms, and how they change the order of points."""

import reprlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from psolisa.errors import UsageError
from psolisa.swarm.inputs import Doubles, real_array
from psolisa.swarm.space import Space

EQUALITY_TOLERANCE = 1e-8  # times the level that is to be met, if that is above 1
_NEWTON_STEPS = 8
_NUDGE = 1e-7  # of a variable's range, for a slope
_HUGE = 1e50  # feasible scores stay below it, and the others above


class _Constraint(NamedTuple):
    """lower <= fun(x, *args) <= upper."""

    fun: Callable[..., Any]
    lower: Doubles
    upper: Doubles
    args: tuple[Any, ...] = ()
    vectorized: bool = False

    def levels(self, points: Doubles) -> Doubles:
        """A row of values for each point."""
        mine = points.copy()  # the function may write on its argument
        answer = (
            self.fun(mine, *self.args)
            if self.vectorized
            else [self.fun(point, *self.args) for point in mine]
        )
        levels = real_array(answer)
        if levels is None or levels.shape[:1] != (len(points),):
            raise UsageError(
                "a constraint must give each point one real number, or one row of them; "
                f"for {len(points)} points it gave {reprlib.repr(answer)}"
            )
        if np.asarray(answer).dtype == bool:  # False, being 0, would count as met
            raise UsageError(
                "a constraint must give a number, not True or False: for a >= b, return a - b"
            )
        levels = levels.reshape(len(points), -1)
        if len(self.lower) not in (1, levels.shape[1]):
            raise UsageError(
                f"a constraint has {len(self.lower)} limits, but gave {levels.shape[1]} values"
            )
        return levels


class Constraints:
    """`vectorized` applies to plain functions. SciPy's forms take one point at a time."""

    def __init__(self, given: object, *, vectorized: bool = False) -> None:
        several = given if isinstance(given, list | tuple) else [] if given is None else [given]
        self._all = [_read(one, vectorized) for one in several]
        self._equalities = [one for one in self._all if (one.lower == one.upper).any()]

    def __bool__(self) -> bool:
        return bool(self._all)

    def saved(self) -> list[tuple[Any, ...]]:
        return [tuple(one) for one in self._all]

    @classmethod
    def restored(cls, saved: list[tuple[Any, ...]]) -> Self:
        return cls([_Constraint(*fields) for fields in saved])

    def violations(self, points: Doubles) -> Doubles:
        """How far each point, in a row, is from meeting each constraint."""
        columns = []
        for one in self._all:
            levels = one.levels(points)
            with np.errstate(invalid="ignore"):  # an infinite level meets an infinite limit
                beyond = np.fmax(np.fmax(one.lower - levels, levels - one.upper), 0)
            beyond[(one.lower == one.upper) & (beyond <= _tolerance(one.lower))] = 0
            columns.append(np.where(np.isnan(levels), np.inf, beyond))
        return np.hstack(columns)

    def meet_equalities(self, points: Doubles, space: Space) -> None:
        """Move points onto the equalities by Newton's method, for no swarm would hit them."""
        if not self._equalities:
            return
        ranges = np.where(space.whole, 0, space.upper - space.lower)
        rows = np.arange(len(points))
        walled = np.zeros(points.shape, bool)  # variables that a step pushed against a bound
        for _ in range(_NEWTON_STEPS):
            errors = self._equality_errors(points[rows])
            astray = np.isfinite(errors).all(axis=1) & (abs(errors) > 1).any(axis=1)
            rows, errors = rows[astray], errors[astray]
            if not len(rows):
                return
            slopes = self._slopes(points[rows], errors, ranges, space.upper) * ~walled[rows, None]
            steps = (np.linalg.pinv(slopes) @ errors[..., None])[..., 0]
            moved = points[rows] - steps * ranges
            points[rows] = moved.clip(space.lower, space.upper)
            walled[rows] = (points[rows] != moved) | (
                walled[rows] & np.any(steps, axis=1, keepdims=True)
            )

    def _equality_errors(self, points: Doubles) -> Doubles:
        """The signed error of each equality, in tolerances."""
        columns = []
        for one in self._equalities:
            levels = one.levels(points)
            lower, upper = np.broadcast_arrays(one.lower, one.upper, levels[0])[:2]
            equal = lower == upper
            columns.append((levels[:, equal] - lower[equal]) / _tolerance(lower[equal]))
        return np.hstack(columns)

    def _slopes(self, points: Doubles, errors: Doubles, ranges: Doubles, upper: Doubles) -> Doubles:
        """Indexed [point, equality, variable], with each variable's range as its unit."""
        slopes = np.zeros((*errors.shape, len(ranges)))
        for d in np.flatnonzero(ranges):
            nudged = points.copy()
            nudges = np.where(points[:, d] + _NUDGE * ranges[d] > upper[d], -_NUDGE, _NUDGE)
            nudged[:, d] += nudges * ranges[d]
            slopes[..., d] = (self._equality_errors(nudged) - errors) / nudges[:, None]
        return np.where(np.isfinite(slopes), slopes, 0)


def scores(values: Doubles, violations: Doubles) -> Doubles:
    """One number that orders points: the feasible by value, then the rest by total violation."""
    total = violations.clip(0, _HUGE).sum(axis=1)
    feasible = np.where(values < np.inf, np.minimum(values, _HUGE), np.inf)
    return np.where(total > 0, _HUGE**2 * np.maximum(total, 2 / _HUGE), feasible)


def _tolerance(levels: Doubles) -> Doubles:
    return EQUALITY_TOLERANCE * np.maximum(abs(levels), 1)


def _read(given: Any, vectorized: bool) -> _Constraint:
    if isinstance(given, _Constraint):
        return given
    if isinstance(given, Mapping) and given.get("type") in ("eq", "ineq"):
        if callable(given.get("fun")):
            limits = _limits(0, 0 if given["type"] == "eq" else np.inf)
            return _Constraint(given["fun"], *limits, tuple(given.get("args", ())))
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        limits = _limits(given.lb, given.ub)
        if hasattr(given, "fun"):  # NonlinearConstraint
            return _Constraint(given.fun, *limits)
        if hasattr(given, "A"):  # LinearConstraint
            return _Constraint(partial(_product, given.A), *limits, vectorized=True)
        return _Constraint(np.asarray, *limits, vectorized=True)  # Bounds
    elif callable(given):
        return _Constraint(given, *_limits(0, np.inf), vectorized=vectorized)
    raise UsageError(
        "a constraint must be a function that is to be 0 or more, one of SciPy's constraint "
        f"objects, or a dict with 'type' ('eq' or 'ineq') and 'fun'; not {reprlib.repr(given)}"
    )


def _limits(low: object, high: object) -> tuple[Doubles, Doubles]:
    lower, upper = real_array(low), real_array(high)
    if lower is not None and upper is not None and len({lower.size, upper.size} - {1}) < 2:
        lower, upper = np.broadcast_arrays(lower.ravel(), upper.ravel())
        if (lower <= upper).all():
            return lower.copy(), upper.copy()
    raise UsageError(
        "a constraint's lb and ub must be numbers that pair up, with lb no more than ub; "
        f"not {reprlib.repr(low)} and {reprlib.repr(high)}"
    )


def _product(matrix: Any, points: Doubles) -> Any:  # saved swarms refer to it by this name
    if matrix.shape[1] != points.shape[1]:
        raise UsageError(
            f"a linear constraint has {matrix.shape[1]} columns for {points.shape[1]} variables"
        )
    return (matrix @ points.T).T
