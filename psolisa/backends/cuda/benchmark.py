"""Race the GPU against the CPU, for `psolisa doctor --benchmark`."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from psolisa import defaults
from psolisa.backends.cuda import compiler
from psolisa.backends.cuda.context import the_context
from psolisa.backends.cuda.crossover import Crossover, Race, crossing
from psolisa.backends.cuda.selfcheck import self_check
from psolisa.errors import PsolisaError
from psolisa.native import core_count

COUNTS = defaults.TRIANGLES, 10 * defaults.TRIANGLES
SIZE = 1024
TOLERANCE_DB = 0.1
TRIES = 2  # the quicker one counts


class _Run(NamedTuple):
    seconds: float  # of the whole process, with its start on the GPU
    search_seconds: float
    psnr: float


def benchmark() -> Iterator[tuple[str, str]]:
    """Yield the report's lines, and store the crossover."""
    name, began = self_check(), time.perf_counter()
    for module in compiler.SEARCH_MODULES:  # so that `auto` never meets a cold cache
        compiler.cubin(module, the_context().architecture)
    yield "other shapes", f"kernels ready in {time.perf_counter() - began:.1f} s"

    races, unit, gap = [], 0.0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "noise.png")
        fractal_noise(SIZE).save(picture)
        for count in COUNTS:
            cpu, gpu = (_run(picture, count, backend) for backend in ("cpu", "cuda"))
            unit = unit or cpu.search_seconds
            races.append(Race(cpu.search_seconds / unit, cpu.seconds, gpu.seconds))
            gap = max(gap, cpu.psnr - gpu.psnr)
            yield (
                f"{count:,} shapes",
                f"cpu {cpu.psnr:.3f} dB in {cpu.seconds:.2f} s; cuda {gpu.psnr:.3f} dB in "
                f"{gpu.seconds:.2f} s, {cpu.seconds / gpu.seconds:.2f} times as fast",
            )
    agrees = gap <= TOLERANCE_DB
    work = crossing(*races) if agrees else math.inf
    Crossover(work, name, core_count(), compiler.fingerprint()).save()
    if not agrees:
        raise PsolisaError(
            f"the GPU's picture is {gap:.2f} dB worse than the CPU's, so auto will not use it. "
            "Please report this, with the lines above."
        )
    yield "agreement", f"the GPU is at most {gap:.3f} dB behind, and {TOLERANCE_DB} dB is allowed"


def fractal_noise(size: int) -> Image.Image:
    """A picture with detail at every scale, as a photo has."""
    random, shape = np.random.default_rng(0), (size, size * 3 // 4)
    total = np.zeros((*shape[::-1], 3))
    for cells in (4, 8, 16, 32, 64, 128):
        noise = Image.fromarray(random.integers(256, size=(cells, cells, 3), dtype=np.uint8))
        total += (np.asarray(noise.resize(shape, Image.Resampling.BICUBIC)) - 127.5) / cells**0.5
    return Image.fromarray((127.5 + total).clip(0, 255).astype(np.uint8))


def _run(picture: Path, count: int, backend: str) -> _Run:
    command = [sys.executable, "-P", "-m", "psolisa", "approximate", str(picture), "--json"]
    command += [f"--triangles={count}", f"--backend={backend}", f"--size={SIZE}"]
    command += ["--output", str(picture.with_suffix(".svg"))]
    runs = []
    for _ in range(TRIES):
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise PsolisaError(f"the benchmark's {backend} run failed:\n{done.stderr.strip()}")
        summary = json.loads(done.stdout)
        runs.append(_Run(time.perf_counter() - began, summary["seconds"], summary["psnr"]))
    return min(runs)
