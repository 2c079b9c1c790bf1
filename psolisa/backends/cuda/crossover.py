"""The size of search from which this machine's GPU is the quicker choice.

`psolisa doctor --benchmark` measures it. Reading it touches neither the driver nor the compiler.
"""

import contextlib
import json
import math
from pathlib import Path
from typing import NamedTuple

from psolisa.backends.cuda.cache import cache_folder
from psolisa.native import core_count
from psolisa.system.files import write_bytes

_MARGIN = 0.9  # of the CPU's time that the GPU may take, since neither is measured exactly
_TRUSTED_REACH = 2  # times the larger race's work, as far as a trend is believed


class Race(NamedTuple):
    """One search on both back ends, each timed from a new process."""

    work: float
    cpu_seconds: float
    gpu_seconds: float


class Crossover(NamedTuple):
    work: float  # in default runs. It is infinite if the GPU never wins.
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
        return saved._replace(work=math.inf if saved.work is None else float(saved.work))
    return None


def crossing(small: Race, large: Race) -> float:
    """The least work at which the GPU leads, if its lead changes in line with the work."""
    first, second = (_MARGIN * race.cpu_seconds - race.gpu_seconds for race in (small, large))
    if first >= 0 and second >= 0:
        return small.work
    if second <= first or large.work <= small.work:
        return math.inf
    work = small.work + (large.work - small.work) * first / (first - second)
    return work if work <= _TRUSTED_REACH * large.work else math.inf


def _path() -> Path:
    return cache_folder() / "crossover.json"
