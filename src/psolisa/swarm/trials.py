"""Runs of a swarm on a built-in test function, as the lab hands them to a back end."""

import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.swarm.inputs import Doubles
from psolisa.swarm.rules import Rules

# In the order of the enum in kernels/objectives/functions.h.
DOMAINS = {
    "sphere": (-50.0, 50.0),
    "dejong-f4": (-20.0, 20.0),
    "rosenbrock": (-100.0, 100.0),
    "griewank": (-600.0, 600.0),
    "rastrigin": (-5.12, 5.12),
    "fractal": (0.0, 1.0),
}
FUNCTIONS = tuple(DOMAINS)


def trial_record(function: str, dimensions: int, evaluations: int = 1, stride: int = 1) -> bytes:
    """The bytes of the kernels' Trial."""
    index = FUNCTIONS.index(function)
    return struct.pack("=2d4i", *DOMAINS[function], index, dimensions, evaluations, stride)


class Outcome(NamedTuple):
    """What the runs of a batch found. Each array has a row for each run."""

    best: Doubles  # (runs, dimensions): the best point
    curves: Doubles  # (runs, samples): the best value after each stride of evaluations
    trails: Doubles  # (runs, evaluations or 0, dimensions): every position visited

    @property
    def values(self) -> Doubles:
        return self.curves[:, -1]


class Batch(NamedTuple):
    """Runs that differ only in their table and their key."""

    rules: Rules
    function: str
    dimensions: int
    evaluations: int
    stride: int
    tables: Doubles  # (runs, table size)
    keys: NDArray[np.uint32]  # (runs,)
    trail: bool = False

    @property
    def trial(self) -> bytes:
        return trial_record(self.function, self.dimensions, self.evaluations, self.stride)

    @property
    def spent(self) -> NDArray[np.int64]:
        """The evaluations spent at each point of a curve."""
        ends = np.arange(self.stride, self.evaluations + self.stride, self.stride, dtype=np.int64)
        return np.minimum(ends, self.evaluations)

    def blank_outcome(self) -> Outcome:
        runs, visits = len(self.keys), self.evaluations if self.trail else 0
        return Outcome(
            np.empty((runs, self.dimensions)),
            np.empty((runs, len(self.spent))),
            np.full((runs, visits, self.dimensions), np.nan),
        )
