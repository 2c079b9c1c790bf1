"""`minimize` with its defaults against pycma and pyswarms, on the 24 BBOB functions.

    pip install -e ".[bench]"
    python benchmarks/bbob.py
    python benchmarks/bbob.py --dimensions 5 10 20 --first-instance 6

A cell is the share of COCO's 51 targets, from 1e2 to 1e-8 above the optimum, that an optimiser
reaches, as a mean over the instances. With one dimension there is a row for each function too.
"""

import argparse
import contextlib
from collections.abc import Callable

import ioh
import numpy as np
from swarm_rivals import Bounds, Vectorised, pycma_minimize, pyswarms_minimize

from psolisa.swarm import minimize

FUNCTIONS = range(1, 25)
TARGETS = np.logspace(2, -8, 51)

Optimiser = Callable[[Vectorised, Bounds, int, int], object]

OPTIMISERS: dict[str, Optimiser] = {
    "PSOlisa": lambda fun, bounds, evaluations, seed: minimize(
        fun, bounds, max_evaluations=evaluations, seed=seed, vectorized=True
    ),
    "pycma": pycma_minimize,
    "pyswarms": lambda fun, bounds, evaluations, seed: pyswarms_minimize(
        fun, bounds, 30, evaluations, seed, "reflective"
    ),
}


class Solved(Exception):
    """Ends a run that has reached every target."""


def share(
    optimiser: Optimiser, function: int, instance: int, dimensions: int, budget: int
) -> float:
    """The problem keeps the score itself, so no optimiser is taken at its word."""
    problem = ioh.get_problem(function, instance, dimensions)

    def error() -> float:
        return problem.state.current_best.y - problem.optimum.y

    def evaluate(points: np.ndarray) -> np.ndarray:
        values = np.array(problem(points.tolist()))
        if error() <= TARGETS[-1]:
            raise Solved
        return values

    with contextlib.suppress(Solved):
        optimiser(evaluate, [(-5.0, 5.0)] * dimensions, budget, 100 * instance + function)
    if problem.state.evaluations > budget:
        raise RuntimeError(f"an optimiser used {problem.state.evaluations} evaluations")
    return float((error() <= TARGETS).mean())


def show(label: str, shares: np.ndarray, digits: int) -> None:
    print(f"| {label} | {' | '.join(f'{value:.{digits}f}' for value in shares)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare optimisers on BBOB.")
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10])
    parser.add_argument("--evaluations", type=int, default=20_000)
    parser.add_argument("--first-instance", type=int, default=1)
    parser.add_argument("--instances", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=OPTIMISERS, default=list(OPTIMISERS))
    given = parser.parse_args()
    instances = range(given.first_instance, given.first_instance + given.instances)

    print(f"| Function | {' | '.join(given.only)} |\n|---|{'--:|' * len(given.only)}")
    for dimensions in given.dimensions:
        table = []
        for function in FUNCTIONS:
            runs = [
                [share(it, function, i, dimensions, given.evaluations) for i in instances]
                for it in map(OPTIMISERS.get, given.only)
            ]
            table.append(np.mean(runs, axis=1))
            if len(given.dimensions) == 1:
                name = ioh.get_problem(function, 1, dimensions).meta_data.name
                show(f"{function} {name}", table[-1], 2)
        show(f"All, in {dimensions} dimensions", np.mean(table, axis=0), 3)


if __name__ == "__main__":
    main()
