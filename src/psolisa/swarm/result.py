"""What a swarm has found."""

from dataclasses import dataclass, field
from typing import NamedTuple

from psolisa.swarm.inputs import Doubles


class Iteration(NamedTuple):
    """The points of one iteration, one to a row, and their values."""

    points: Doubles
    values: Doubles


@dataclass(frozen=True, eq=False)
class Result:
    """The best point so far. The fields are named as in `scipy.optimize`."""

    x: Doubles
    fun: float
    nfev: int
    nit: int
    success: bool
    message: str
    maxcv: float = 0.0  # the largest violation of a constraint at x
    history: tuple[Iteration, ...] | None = field(default=None, repr=False)
