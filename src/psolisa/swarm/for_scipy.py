"""The swarm as a method of `scipy.optimize.minimize`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from psolisa.errors import UsageError, check_integer
from psolisa.swarm.inputs import Doubles, read_bounds
from psolisa.swarm.optimizer import minimize
from psolisa.swarm.result import Result

_SCIPY_NAMES = {"maxfev": "max_evaluations", "maxfun": "max_evaluations", "rng": "seed"}


def scipy_method(
    fun: Callable[..., Any],
    x0: Doubles,
    args: tuple[Any, ...] = (),
    *,
    bounds: Any = None,
    callback: Callable[..., object] | None = None,
    maxiter: int | None = None,
    disp: bool = False,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    **options: Any,
) -> Any:
    """Pass this as `method` to `scipy.optimize.minimize`, with finite `bounds`.

    `options` takes the arguments of `psolisa.swarm.minimize`, and SciPy's `maxfev`, `maxiter` and
    `disp`. Derivatives are ignored.
    """
    from scipy.optimize import Bounds, OptimizeResult

    if bounds is None:
        raise UsageError("a swarm searches a box. Give bounds: (low, high) for each variable.")
    if isinstance(bounds, Bounds) and bounds.lb.size == 1:
        bounds = [(bounds.lb.item(), bounds.ub.item())] * len(x0)
    lower, upper = read_bounds(bounds)
    if len(lower) != len(x0):
        raise UsageError(f"x0 has {len(x0)} variables, but there are bounds for {len(lower)}")
    if maxiter is not None:
        check_integer("maxiter", maxiter, 1)

    def converted(result: Result) -> Any:
        fields = {name: value for name, value in vars(result).items() if value is not None}
        return OptimizeResult(fields, status=int(not result.success))

    by_name = callback is not None and _wants_result(callback)

    def watch(result: Result) -> bool:
        if callback is not None and by_name:
            callback(intermediate_result=converted(result))
        elif callback is not None:
            callback(result.x)
        return result.nit == maxiter

    # SciPy may pass arguments that it has yet to invent, as None.
    given = {_SCIPY_NAMES.get(name, name): it for name, it in options.items() if it is not None}
    given.setdefault("progress", bool(disp))
    result = minimize(
        fun,
        np.transpose([lower, upper]),
        args=args,
        x0=np.clip(x0, lower, upper),
        callback=watch if callback or maxiter else None,
        **given,
    )
    answer = converted(result)
    if result.success and result.nit == maxiter:
        answer.message = "maxiter iterations are done"
    return answer


def _wants_result(callback: Callable[..., object]) -> bool:
    """SciPy's rule. Any other callback gets the best point alone."""
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-in functions have no signature
        return False
