"""The back-end protocol on a GPU. The target and every render of it stay on the device."""

import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.cuda.device import Device
from psolisa.backends.records import (
    FOUND,
    JOB,
    SWARM_DIMS,
    Floats,
    Polished,
    Records,
    Style,
    Tactics,
    measure,
)
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.shapes import COLUMNS

_STAGE = struct.Struct("P2iP4fi0P")  # kernels/cuda/tile.h
_STENCIL_BYTES = 84  # kernels/shapes/families.h
_TILE_THREADS = 64

# Limits on one launch, which keep it far below a display watchdog's two seconds.
_MAX_PIXEL_LAYERS = 2**31
_MAX_SWARM_ROWS = 2**27
_MAX_CELLS = 2**21  # in one batch of tables, which then take under 100 MB


class CudaBackend:
    name = "cuda"
    width = 1

    def __init__(self, target: Target) -> None:
        self._target = target
        self._host = CpuBackend(target, core_count())  # it ranks and polishes
        self.device = Device("shapes")
        try:
            with self.device.working():
                self._pyramid = self.device.upload("target", target.data)
            self.show(np.empty((0, COLUMNS), np.float32), np.zeros(4, np.float32))
        except BaseException:
            self.close()
            raise

    def show(self, shapes: Floats, background: Floats) -> None:
        device, count = self.device, len(shapes)
        self._shapes = shapes.copy()
        self._host.show(shapes, background)
        with device.working():
            stencils = device.reserve("stencils", count * _STENCIL_BYTES)
            if count:
                uploaded = device.upload("shapes", shapes)
                device.launch("prepare_shapes", -(-count // 128), 128, uploaded, count, stencils)
        size = self._target.sizes[0]
        self._stage = _STAGE.pack(self._pyramid, *size, stencils, *background, count)

    def propose(self, jobs: Records, style: Style, tactics: Tactics) -> Records:
        device, rules = self.device, tactics.rules
        found = np.empty(len(jobs), FOUND)
        rows = jobs["size"][:, 1] * float(rules.particles * (rules.steps + tactics.scouts + 2))
        cells = (jobs["size"][:, 0] + 1.0) * jobs["size"][:, 1]
        with device.working():
            palette = device.upload("palette", style.palette)
            for part in _parts(np.maximum(rows / _MAX_SWARM_ROWS, cells / _MAX_CELLS)):
                count = len(jobs[part])
                tables = device.reserve("tables", 36 * int(cells[part].sum()))
                batch = self._each_tile("render_terms", jobs[part], tables)
                device.launch("prefix_sums", count, 128, *batch, tables)
                size = 4 * rules.storage(SWARM_DIMS)
                threads, shared, overflow = device.room_for_swarms(count, rules.particles, size)
                results = device.reserve("results", found[part].nbytes)
                device.launch(
                    "fly_shapes",
                    count,
                    threads,
                    *(self._stage, *batch, tables, style.record, palette),
                    *(tactics.record, rules.record, overflow, results),
                    shared=shared,
                )
                device.download(results, found[part])
        return found

    def gains(self, edits: Records) -> NDArray[np.float64]:
        device, count = self.device, len(edits)
        gains = np.empty(count)
        if count:
            jobs = self._windows(edits)
            with device.working():
                tiles = device.reserve("tiles", 4 * int(_tile_counts(jobs).sum()))
                _, offsets = self._each_tile("tile_gains", jobs, tiles)
                results = device.reserve("results", gains.nbytes)
                device.launch("sum_tiles", -(-count // 32), 32, offsets, count, tiles, results)
                device.download(results, gains)
        return gains

    def errors(self, level: int) -> Floats:
        errors = np.empty(self._target.tiles(level), np.float32)
        job = np.zeros(1, JOB)
        job["start"]["depth"], job["level"] = len(self._shapes), level
        job["size"] = 8 * errors.shape[1], self._target.sizes[level][1]
        with self.device.working():
            tiles = self.device.reserve("tiles", errors.nbytes)
            self._each_tile("tile_errors", job, tiles)
            self.device.download(tiles, errors)
        return errors

    def worth(self, level: int) -> Floats:
        return self._host.worth(level)

    def begin_polish(self, reaches: Floats, style: Style) -> None:
        self._host.begin_polish(reaches, style)

    def polish(self, steps: Records) -> None:
        self._host.polish(steps)

    def polished(self) -> Polished:
        return self._host.polished()

    def close(self) -> None:
        self._host.close()
        self.device.close()

    def _each_tile(
        self, kernel: str, jobs: Records, output: np.uint64
    ) -> tuple[np.uint64, np.uint64]:
        """Run a kernel on every tile of some jobs. Return where the jobs and their offsets are."""
        offsets = np.zeros((len(jobs) + 1, 2), np.int32)
        offsets[1:, 0] = np.cumsum(_tile_counts(jobs))
        offsets[1:, 1] = np.cumsum(9 * (jobs["size"][:, 0] + 1) * jobs["size"][:, 1])
        batch = self.device.upload("jobs", jobs), self.device.upload("offsets", offsets)
        tiles = int(offsets[-1, 0])
        at_once = _MAX_PIXEL_LAYERS // (_TILE_THREADS * (len(self._shapes) + 64))
        for first in range(0, tiles, at_once):
            arguments = self._stage, *batch, len(jobs), first, output
            self.device.launch(kernel, min(at_once, tiles - first), _TILE_THREADS, *arguments)
        return batch

    def _windows(self, edits: Records) -> Records:
        """Jobs whose windows hold every pixel that the edits can change."""
        old, swaps = edits["shape"].copy(), edits["replaces"] == 1
        old[swaps] = self._shapes[edits["depth"][swaps]]
        one, other = measure(old), measure(edits["shape"])
        frame = np.array(self._target.sizes[0])
        low = np.clip(np.minimum(one["low"], other["low"]) - 1, 0, frame - 1).astype(np.int32)
        high = np.clip(np.ceil(np.maximum(one["high"], other["high"]) + 1), low + 1, frame)
        jobs = np.zeros(len(edits), JOB)
        jobs["start"], jobs["corner"], jobs["size"] = edits, low, high - low
        jobs["size"][:, 0] += -jobs["size"][:, 0] % 8
        return jobs


def _tile_counts(jobs: Records) -> NDArray[np.int64]:
    counts: NDArray[np.int64] = ((jobs["size"] + 7) // 8).prod(axis=1)
    return counts


def _parts(loads: NDArray[np.floating]) -> Iterator[slice]:
    """Split items into runs whose loads add up to at most 1, or that hold a single item."""
    first = 0
    while first < len(loads):
        count = max(1, int(np.searchsorted(np.cumsum(loads[first:]), 1, "right")))
        yield slice(first, first + count)
        first += count
