"""Other optimisers, called the way the swarm benchmarks need them."""

import contextlib
import logging
import tempfile
from collections.abc import Callable, Sequence

import numpy as np

from psolisa.lab.functions import Doubles

Vectorised = Callable[[Doubles], Doubles]
Bounds = Sequence[tuple[float, float]]

CONSTRICTED = {"w": 0.729844, "c1": 0.729844 * 2.05, "c2": 0.729844 * 2.05}

# pyswarms opens report.log in the working directory when imported, and for each optimiser.
_scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
with contextlib.chdir(_scratch.name):
    from pyswarms.single import GlobalBestPSO
logging.disable(logging.INFO)


def pyswarms_minimize(
    fun: Vectorised,
    bounds: Bounds,
    particles: int,
    evaluations: int,
    seed: int,
    walls: str = "periodic",
) -> None:
    """A constricted star. Periodic walls are the default of pyswarms."""
    np.random.seed(seed)
    lower, upper = np.transpose(bounds)
    with contextlib.chdir(_scratch.name):
        swarm = GlobalBestPSO(
            particles, len(bounds), CONSTRICTED, (lower, upper), bh_strategy=walls
        )
    swarm.optimize(fun, evaluations // particles, verbose=False)


def pycma_minimize(fun: Vectorised, bounds: Bounds, evaluations: int, seed: int) -> None:
    """CMA-ES from a random start. When it stops, it starts again with twice the population."""
    import cma

    rng = np.random.default_rng(seed)
    lower, upper = np.transpose(bounds)
    options = {"bounds": [lower, upper], "verbose": -9}
    while True:
        options["seed"] = int(rng.integers(1, 2**31))
        strategy = cma.CMAEvolutionStrategy(
            rng.uniform(lower, upper), (upper - lower).mean() / 5, options
        )
        while not strategy.stop():
            if evaluations < strategy.popsize:
                return
            points = strategy.ask()
            strategy.tell(points, fun(np.array(points)).tolist())
            evaluations -= len(points)
        options["popsize"] = 2 * strategy.popsize
