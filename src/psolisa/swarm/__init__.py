"""Particle-swarm optimisation of your own functions.

>>> from psolisa.swarm import minimize
>>> best = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5)] * 2, seed=1)
>>> round(float(best.x[0]), 6)
1.0
"""

from typing import TYPE_CHECKING

from psolisa.swarm.rules import MOTIONS, TOPOLOGIES

if TYPE_CHECKING:
    from psolisa.swarm.ask_tell import Swarm
    from psolisa.swarm.for_scipy import scipy_method
    from psolisa.swarm.optimizer import minimize
    from psolisa.swarm.result import Result
else:

    def __getattr__(name: str) -> object:
        # These need NumPy, which would slow the start of every command.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from psolisa.swarm import for_scipy, optimizer

        return getattr(for_scipy if name == "scipy_method" else optimizer, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = ["MOTIONS", "TOPOLOGIES", "Result", "Swarm", "minimize", "scipy_method"]
