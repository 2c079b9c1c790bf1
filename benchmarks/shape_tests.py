"""How often the GPU's kernels compare a shape with a part of the picture, for benchmarks/gpu.py.

The stand-in would take hours over 50,000 shapes. So the CPU searches, and one in every few of its
questions is also put to the stand-in, whose count stands for those between.
"""

import ctypes
from collections import Counter
from pathlib import Path
from typing import Any

import psolisa
from psolisa.backends.cpu import CpuBackend
from psolisa.backends.cuda.backend import CudaBackend
from psolisa.search import protocols

COUNTS = 500, 5000, 50_000
EVERY = {"polish": 16, "propose": 8, "gains": 8, "errors": 8}  # calls; for polish, of four steps


def counted() -> int:
    count = ctypes.CDLL("libcuda.so.1").stand_in_count
    count.restype = ctypes.c_long
    return count(b"shape tests")


class Sampled(CpuBackend):
    total = 0

    def __init__(self, target: Any, threads: int) -> None:
        super().__init__(target, threads)
        self._gpu, self._calls = CudaBackend(target), Counter()

    def _sample(self, question: str, ask: Any, weight: int = 1) -> None:
        self._calls[question] += 1
        if self._calls[question] % EVERY[question] == EVERY[question] // 2:
            before = counted()
            ask()
            Sampled.total += (counted() - before) * EVERY[question] * weight

    def load(self, *stack: Any) -> None:
        super().load(*stack)
        self._gpu.load(*stack)

    def propose(self, *asked: Any) -> Any:
        self._sample("propose", lambda: self._gpu.propose(*asked))
        return super().propose(*asked)

    def gains(self, edits: Any) -> Any:
        self._sample("gains", lambda: self._gpu.gains(edits))
        return super().gains(edits)

    def errors(self, *asked: Any, **more: Any) -> Any:
        self._sample("errors", lambda: self._gpu.errors(*asked, **more))
        return super().errors(*asked, **more)

    def begin_polish(self, *start: Any) -> None:
        super().begin_polish(*start)
        self._start = start

    def polish(self, steps: Any) -> None:
        def first_step() -> None:
            self._gpu.begin_polish(*self._start)
            step = steps[:1].copy()
            step["drop"] = 0
            self._gpu.polish(step)
            self._gpu.wait()

        self._sample("polish", first_step, len(steps))
        super().polish(steps)

    def close(self) -> None:
        self._gpu.close()
        super().close()


def report(photo: str | Path) -> None:
    protocols.CpuBackend, before = Sampled, 0
    for count in COUNTS:
        Sampled.total = 0
        psolisa.approximate(photo, count, backend="cpu")
        ratio = f", {Sampled.total / before:.1f} times as many" if before else ""
        print(f"{count:,} shapes: {Sampled.total:.2g} tests{ratio}", flush=True)
        before = Sampled.total
