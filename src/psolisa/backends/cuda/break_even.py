"""The size of search from which this machine's GPU is the quicker choice.

`psolisa doctor --benchmark` measures it. Reading it touches neither the driver nor the compiler.
"""

import contextlib
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from psolisa.backends.cuda.cache import cache_folder
from psolisa.native import core_count
from psolisa.system.files import write_bytes

_MARGIN = 0.9  # of the CPU's time that the GPU may take, since neither is measured exactly
_TRUSTED_REACH = 2  # times the shapes of the largest race that it won


class Race(NamedTuple):
    """One search on both back ends, each timed from a new process."""

    shapes: int
    work: float
    cpu_seconds: float
    gpu_seconds: float


class Crossover(NamedTuple):
    work: float  # in default runs. It is infinite if the GPU never wins.
    most_shapes: int  # for which the races vouch
    gpu: str
    cores: int
    kernels: str  # their fingerprint

    def holds(self) -> bool:
        """A new compiler or PSOlisa would add a compile, which the measurement left out."""
        from psolisa.backends.cuda.compiler import fingerprint

        return self.cores == core_count() and self.kernels == fingerprint()

    def save(self) -> None:
        record = self._asdict() | {"work": None if math.isinf(self.work) else self.work}
        write_bytes(_path(), json.dumps(record).encode())


def load() -> Crossover | None:
    with contextlib.suppress(OSError, ValueError, TypeError):
        saved = Crossover(**json.loads(_path().read_bytes()))
        return saved._replace(
            work=math.inf if saved.work is None else float(saved.work),
            most_shapes=int(saved.most_shapes),
        )
    return None


def winning_range(races: Sequence[Race]) -> tuple[float, int]:
    """The least work, and the most shapes, at which the GPU leads. The smallest race is first."""
    leads = [_MARGIN * race.cpu_seconds - race.gpu_seconds for race in races]
    last = max((place for place, lead in enumerate(leads) if lead >= 0), default=0)
    if last == 0:  # to win only the smallest is to lose where it matters
        return math.inf, 0
    lost = max((place for place in range(last) if leads[place] < 0), default=None)
    work = races[0].work
    if lost is not None:  # between two races, the lead is taken to change in line with the work
        share = leads[lost] / (leads[lost] - leads[lost + 1])
        work = races[lost].work + share * (races[lost + 1].work - races[lost].work)
    return work, _TRUSTED_REACH * races[last].shapes


def _path() -> Path:
    return cache_folder() / "crossover.json"
