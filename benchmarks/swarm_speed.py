"""How much faster than pyswarms is the engine, on one thread?

    pip install -e ".[bench]"
    python benchmarks/swarm_speed.py

All spend 20,000 evaluations in 30 dimensions. `auto` chooses its own swarms; the others fly a
constricted star of 20 particles. Each time is the median of the repeats, which take turns.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from swarm_rivals import pyswarms_minimize

from psolisa.lab.functions import Doubles, instance
from psolisa.lab.runs import budgeted_rules, make_batch, run_batch, run_keys
from psolisa.swarm import minimize
from psolisa.swarm.trials import DOMAINS

DIMENSIONS, PARTICLES, EVALUATIONS = 30, 20, 20_000
INDEX = np.arange(1, DIMENSIONS + 1)
ROOTS = np.sqrt(INDEX)

FUNCTIONS: dict[str, Callable[[Doubles], Doubles]] = {
    "sphere": lambda x: (x * x).sum(axis=1),
    "dejong-f4": lambda x: (INDEX * (x * x) ** 2).sum(axis=1),
    "rosenbrock": lambda x: (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(1),
    "griewank": lambda x: (x * x).sum(axis=1) / 4000 - np.cos(x / ROOTS).prod(axis=1) + 1,
    "rastrigin": lambda x: (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1),
}


def with_pyswarms(name: str, seed: int) -> None:
    bounds = [DOMAINS[name]] * DIMENSIONS
    pyswarms_minimize(FUNCTIONS[name], bounds, PARTICLES, EVALUATIONS, seed)


def built_in(name: str, seed: int) -> None:
    rules = budgeted_rules("constricted", PARTICLES, EVALUATIONS, {})
    table = instance(name, DIMENSIONS, np.random.default_rng(seed), shifted=False)
    batch = make_batch(rules, name, DIMENSIONS, table, run_keys(seed, 1))
    run_batch(batch, threads=1, progress=lambda done: None)


def vectorised(name: str, seed: int, **options: Any) -> None:
    bounds = [DOMAINS[name]] * DIMENSIONS
    minimize(
        FUNCTIONS[name], bounds, max_evaluations=EVALUATIONS, seed=seed, vectorized=True, **options
    )


OURS = {
    "Built-in": built_in,
    "Vectorised Python": partial(vectorised, motion="constricted", particles=PARTICLES),
    "The same with `auto`": vectorised,
}


def milliseconds(run: Callable[[], None]) -> float:
    started = time.perf_counter()
    run()
    return 1000 * (time.perf_counter() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the engine against pyswarms.")
    parser.add_argument("--repeats", type=int, default=15)
    repeats = parser.parse_args().repeats
    rivals = (with_pyswarms, *OURS.values())
    for rival in rivals:
        rival("sphere", 0)  # imports are not timed

    print(f"| Function | pyswarms, ms |{''.join(f' {name}, ms | Ratio |' for name in OURS)}")
    print(f"|---|--:|{'--:|--:|' * len(OURS)}")
    for name in FUNCTIONS:
        times = [[milliseconds(partial(r, name, seed)) for r in rivals] for seed in range(repeats)]
        theirs, *ours = map(statistics.median, zip(*times, strict=True))
        cells = " | ".join(f"{mine:.2f} | {theirs / mine:.1f}" for mine in ours)
        print(f"| {name} | {theirs:.1f} | {cells} |")


if __name__ == "__main__":
    main()
