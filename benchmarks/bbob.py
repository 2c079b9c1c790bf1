"""`minimize` with its defaults against pyswarms and pycma, on the 24 BBOB functions.

    pip install ioh pyswarms cma
    python benchmarks/bbob.py

A cell is the median, over five instances, of the best value's distance from the optimum after
20,000 evaluations in 10 dimensions. As in BBOB itself, anything below 1e-8 counts as solved.
"""

import statistics
from collections.abc import Callable

import ioh
import numpy as np
from swarm_rivals import Vectorised, pycma_minimize, pyswarms_minimize

from psolisa.swarm import minimize

DIMENSIONS, EVALUATIONS, SOLVED = 10, 20_000, 1e-8
INSTANCES = range(1, 6)
BOUNDS = [(-5.0, 5.0)] * DIMENSIONS

Optimiser = Callable[[Vectorised, int], object]

OPTIMISERS: dict[str, Optimiser] = {
    "PSOlisa": lambda fun, seed: minimize(
        fun, BOUNDS, max_evaluations=EVALUATIONS, seed=seed, vectorized=True
    ),
    "pyswarms": lambda fun, seed: pyswarms_minimize(fun, BOUNDS, 20, EVALUATIONS, seed),
    "pyswarms, reflecting": lambda fun, seed: pyswarms_minimize(
        fun, BOUNDS, 30, EVALUATIONS, seed, "reflective"
    ),
    "pycma": lambda fun, seed: pycma_minimize(fun, BOUNDS, EVALUATIONS, seed),
}


def error(optimiser: Optimiser, function: int, instance: int) -> float:
    """The problem keeps the score itself, so no optimiser is taken at its word."""
    problem = ioh.get_problem(function, instance, DIMENSIONS)
    optimiser(lambda points: np.array(problem(points.tolist())), instance)
    if problem.state.evaluations > EVALUATIONS:
        raise RuntimeError(f"an optimiser used {problem.state.evaluations} evaluations")
    return max(problem.state.current_best.y - problem.optimum.y, SOLVED)


def main() -> None:
    print(f"| Function | {' | '.join(OPTIMISERS)} |\n|---|{'--:|' * len(OPTIMISERS)}")
    table = []
    for function in range(1, 25):
        medians = [
            statistics.median(error(optimiser, function, instance) for instance in INSTANCES)
            for optimiser in OPTIMISERS.values()
        ]
        table.append(medians)
        name = ioh.get_problem(function, 1, DIMENSIONS).meta_data.name
        cells = ("solved" if median == SOLVED else f"{median:.3g}" for median in medians)
        print(f"| {function} {name} | {' | '.join(cells)} |", flush=True)

    ours, *others = np.transpose(table)
    print()
    for name, theirs in zip(list(OPTIMISERS)[1:], others, strict=True):
        better, worse = (ours < theirs).sum(), (ours > theirs).sum()
        print(
            f"Against {name}: better on {better}, worse on {worse}, level on {24 - better - worse}."
        )


if __name__ == "__main__":
    main()
