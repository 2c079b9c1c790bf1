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
from psolisa.backends.cuda.break_even import Crossover, Race, winning_range
from psolisa.backends.cuda.subprocess_check import check_apart
from psolisa.errors import PsolisaError
from psolisa.native import core_count

COUNTS = tuple(defaults.TRIANGLES * times for times in (1, 10, 100))
SIZE = 1024
TOLERANCE_DB = 0.3  # Five seeds on the CPU alone spread over 0.1 dB. A fault costs far more.
SEEDS = 2  # for all but the largest count. The quicker time counts, and the mean PSNR.
_HOPELESS = 3  # times the CPU's time, at which the largest race is not worth the wait


class _Run(NamedTuple):
    seconds: float  # of the whole process, with its start on the GPU
    search_seconds: float
    psnr: float


def benchmark() -> Iterator[tuple[str, str]]:
    """Yield the report's lines, and store the crossover. This process never opens the GPU."""
    began = time.perf_counter()
    gpu = check_apart(compile_all=True)  # so that `auto` never meets a cold cache
    yield "other shapes", f"kernels ready in {time.perf_counter() - began:.1f} s"

    races, unit, gap = list[Race](), 0.0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "noise.png")
        fractal_noise(SIZE).save(picture)
        for count in COUNTS:
            largest = count == COUNTS[-1]
            if largest and races[-1].gpu_seconds > _HOPELESS * races[-1].cpu_seconds:
                break
            seeds = 1 if largest else SEEDS
            cpu, cuda = (_run(picture, count, backend, seeds) for backend in ("cpu", "cuda"))
            unit = unit or cpu.search_seconds
            races.append(Race(count, cpu.search_seconds / unit, cpu.seconds, cuda.seconds))
            gap = max(gap, cpu.psnr - cuda.psnr)
            yield (
                f"{count:,} shapes",
                f"cpu {cpu.psnr:.3f} dB in {cpu.seconds:.2f} s; cuda {cuda.psnr:.3f} dB in "
                f"{cuda.seconds:.2f} s, {cpu.seconds / cuda.seconds:.2f} times as fast",
            )
    agrees = gap <= TOLERANCE_DB
    work, most_shapes = winning_range(races) if agrees else (math.inf, 0)
    Crossover(work, most_shapes, gpu.name, core_count(), compiler.fingerprint()).save()
    if not agrees:
        raise PsolisaError(
            f"the GPU's picture is {gap:.2f} dB worse than the CPU's, so auto will not use it. "
            "Please report this, with the lines above."
        )
    yield "agreement", f"the GPU is at most {gap:.3f} dB behind, and {TOLERANCE_DB} dB is allowed"


def fractal_noise(size: int) -> Image.Image:
    """A picture with detail at every scale, as a photo has."""
    random, sides = np.random.default_rng(0), (size, size * 3 // 4)
    total = np.zeros((*sides[::-1], 3))
    for cells in (4, 8, 16, 32, 64, 128):
        noise = Image.fromarray(random.integers(256, size=(cells, cells, 3), dtype=np.uint8))
        total += (np.asarray(noise.resize(sides, Image.Resampling.BICUBIC)) - 127.5) / cells**0.5
    return Image.fromarray((127.5 + total).clip(0, 255).astype(np.uint8))


def _run(picture: Path, count: int, backend: str, seeds: int) -> _Run:
    command = [sys.executable, "-P", "-m", "psolisa", "approximate", str(picture), "--json"]
    command += [f"--triangles={count}", f"--backend={backend}", f"--size={SIZE}"]
    command += ["--output", str(picture.with_suffix(".svg"))]
    runs = []
    for seed in range(seeds):
        began = time.perf_counter()
        done = subprocess.run(
            [*command, f"--seed={seed}"], capture_output=True, text=True, errors="replace"
        )
        if done.returncode:
            raise PsolisaError(f"the benchmark's {backend} run failed:\n{done.stderr.strip()}")
        summary = json.loads(done.stdout)
        runs.append(_Run(time.perf_counter() - began, summary["seconds"], summary["psnr"]))
    return min(runs)._replace(psnr=sum(run.psnr for run in runs) / seeds)
