"""The built-in test functions: the tables that make one instance of each, and their values."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.native import kernels
from psolisa.swarm.trials import DOMAINS, trial_record

Doubles = NDArray[np.float64]

MODES = 256
FRACTAL_DEVIATION = math.sqrt(MODES / 2)


class Roughness(NamedTuple):
    """Ding and Robb's F and D: how fast fine detail thins out, and how much of it there is."""

    falloff: float = 2
    amplitude: float = 3
    isotropic: bool = False


def landscape(
    rng: np.random.Generator, dimensions: int, roughness: Roughness | None = None
) -> Doubles:
    """The table of a random sum of sines on the unit cube. The engine minimises its negative."""
    falloff, amplitude, isotropic = roughness or Roughness()
    phases = rng.random((1, MODES))
    directions = rng.standard_normal((dimensions, MODES))
    directions /= np.linalg.norm(directions, axis=0)
    lomax = (1 - rng.random((1 if isotropic else dimensions, MODES))) ** (-1 / falloff) - 1
    return np.concatenate([phases, (1 + amplitude * lomax) * directions]).ravel()


def instance(function: str, dimensions: int, rng: np.random.Generator, *, shifted: bool) -> Doubles:
    """A table for one run. A shift moves the optimum by up to a quarter of the domain's width."""
    if function == "fractal":
        return landscape(rng, dimensions)
    lower, upper = DOMAINS[function]
    shift = rng.uniform(-1, 1, dimensions) * ((upper - lower) / 4 if shifted else 0)
    if function == "griewank":
        return np.concatenate([shift, 1 / (2 * np.pi * np.sqrt(np.arange(1, dimensions + 1)))])
    return shift


def evaluate(function: str, table: Doubles, points: Doubles) -> Doubles:
    """The function at each row of `points`."""
    values = np.empty(len(points))
    kernels().evaluate_function(trial_record(function, points.shape[1]), table, points, values)
    return values
