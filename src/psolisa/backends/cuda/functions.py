"""The benchmark suite's runs on a GPU, a block to a run."""

import math
from collections.abc import Callable
from contextlib import closing

from psolisa.backends.cuda.device import NULL, WARP, Device
from psolisa.errors import UsageError
from psolisa.swarm.trials import Batch, Outcome

# Rough counts of double-precision operations, which keep a launch below a display watchdog's limit.
_PER_COORDINATE = 40
_MAX_PER_RUN = 1e9
_MAX_PER_LAUNCH = 1e10


def run_batch(batch: Batch, *, threads: int, progress: Callable[[int], None]) -> Outcome:
    """Run a batch, calling `progress(runs finished)`. The GPU needs no threads of the CPU."""
    rules, runs = batch.rules, len(batch.keys)
    if rules.motion == "tribes":
        raise UsageError("tribes runs only on the CPU. Use --backend cpu.")
    # A warp takes as long however few of its lanes have a particle, and each looks at the others.
    each = _PER_COORDINATE * batch.dimensions + 2 * batch.tables.shape[1] + rules.particles
    work = batch.evaluations * each * math.ceil(rules.particles / WARP) * WARP / rules.particles
    if work > _MAX_PER_RUN:
        raise UsageError(
            f"a run of {batch.evaluations:,} evaluations is too long for one GPU launch. "
            f"Use at most {int(batch.evaluations * _MAX_PER_RUN / work):,}, more particles, "
            "or --backend cpu."
        )
    outcome, size = batch.blank_outcome(), 8 * rules.storage(batch.dimensions)
    at_once = int(_MAX_PER_LAUNCH // work)
    with closing(Device("functions")) as device:
        for first in range(0, runs, at_once):
            part = slice(first, first + at_once)
            count = len(batch.keys[part])
            with device.working():
                block, shared, overflow = device.room_for_swarms(count, rules.particles, size)
                best = device.reserve("best", outcome.best[part].nbytes)
                curves = device.reserve("curves", outcome.curves[part].nbytes)
                trails = device.upload("trails", outcome.trails[part]) if batch.trail else NULL
                tables = device.upload("tables", batch.tables[part])
                keys = device.upload("keys", batch.keys[part])
                arguments = batch.trial, tables, keys, overflow, rules.record, best, curves, trails
                device.launch("fly_functions", count, block, *arguments, shared=shared)
                for address, array in zip((best, curves, trails), outcome, strict=True):
                    device.download(address, array[part])
            progress(first + count)
    return outcome
