"""The back-end protocol on a GPU. The target and every render of it stay on the device.

Each call makes its uploads, then its launches, and waits once, for the result.
"""

import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cuda.compiler import FAMILIES
from psolisa.backends.cuda.descent import Backprop, Descent
from psolisa.backends.cuda.device import TILE_THREADS, Argument, Device
from psolisa.backends.cuda.structs import struct_sizes
from psolisa.backends.records import (
    JOB,
    PROPOSAL,
    SWARM_DIMS,
    Floats,
    Polished,
    Records,
    Style,
    SwarmSettings,
    measure,
)
from psolisa.backends.target import Target
from psolisa.scene.rows import COLUMNS, KINDS, kinds_of

_SCENE = struct.Struct("P2iP4fi0P")  # kernels/cuda/window_tile.h
_SWARMS_EACH = 8  # warps that a multiprocessor holds at once, however many registers they take

# Limits on one batch of swarms. The first keeps it far below a display watchdog's two seconds.
_MAX_SWARM_ROWS = 2**27
_MAX_CELLS = 2**21  # its tables then take under 100 MB


class CudaBackend:
    name = "cuda"

    def __init__(self, target: Target) -> None:
        self._target, self._sizes = target, struct_sizes()
        self.device = Device("paint")
        self.parallel_swarms = _SWARMS_EACH * self.device.context.multiprocessors
        self.load(np.empty((0, COLUMNS), np.float32), np.zeros(4, np.float32))
        try:
            with self.device.working():
                self._pyramid = self.device.upload("target", target.data)
        except BaseException:
            self.close()
            raise

    def load(self, shapes: Floats, background: Floats) -> None:
        self._shapes, self._background = shapes.copy(), background.copy()
        self._scene: bytes | None = None  # uploaded by the next call that needs it

    def propose(self, jobs: Records, style: Style, settings: SwarmSettings) -> Records:
        device, rules = self.device, settings.rules
        found = np.empty(len(jobs), PROPOSAL)
        rows = jobs["size"][:, 1] * float(rules.particles * (rules.steps + settings.samples + 2))
        cells = (jobs["size"][:, 0] + 1.0) * jobs["size"][:, 1]
        size = 4 * rules.storage(SWARM_DIMS)
        with device.working():
            records = style.record, device.upload("palette", style.palette), settings.record
            for part in _parts(np.maximum(rows / _MAX_SWARM_ROWS, cells / _MAX_CELLS)):
                count = len(jobs[part])
                tables = device.reserve("tables", 36 * int(cells[part].sum()))
                results = device.reserve("results", found[part].nbytes)
                threads, shared, overflow = device.room_for_swarms(count, rules.particles, size)
                scene, *batch = self._each_tile("render_terms", jobs[part], tables)
                device.launch("prefix_sums", count, 128, *batch, tables)
                arguments = scene, *batch, tables, *records, rules.record, overflow, results
                for family in _families(jobs[part]):  # each passes over the others' jobs
                    kernel = f"fly_{family}"
                    device.launch(kernel, count, threads, *arguments, shared=shared, module=family)
                device.download(results, found[part])
        return found

    def gains(self, edits: Records) -> NDArray[np.float64]:
        device, gains = self.device, np.empty((len(edits), 2), np.float32)
        if len(edits):
            jobs = self._windows(edits)
            with device.working():
                tiles = device.reserve("tiles", 8 * int(_tiles_per_job(jobs).sum()))
                results = device.reserve("results", gains.nbytes)
                *_, offsets = self._each_tile("tile_gains", jobs, tiles)
                device.launch("sum_gains", len(jobs), TILE_THREADS, offsets, tiles, results)
                device.download(results, gains)
        return gains.astype(np.float64)

    def errors(self, level: int, weighted: bool = True) -> Floats:
        errors = np.empty(self._target.tiles(level), np.float32)
        job = np.zeros(1, JOB)
        job["start"]["depth"], job["level"] = len(self._shapes), level
        job["size"] = 8 * errors.shape[1], self._target.sizes[level][1]
        with self.device.working():
            tiles = self.device.reserve("tiles", errors.nbytes)
            self._each_tile("tile_errors", job, tiles, weighted)
            self.device.download(tiles, errors)
        return errors

    def worth(self, level: int) -> Floats:
        worth = np.empty(len(self._shapes), np.float32)
        with self.device.working():
            backprop = self._backprop()
            while True:
                self.device.download(backprop.worth(level), worth)
                if backprop.had_room():
                    return worth
                backprop.restart()

    def begin_polish(self, outline_rates: Floats, style: Style) -> None:
        with self.device.working():
            self._descent = Descent(self.device, self._backprop(outline_rates), style)

    def polish(self, steps: Records) -> None:
        with self.device.working():
            self._descent.take(steps)

    def polished(self) -> Polished:
        with self.device.working():
            return self._descent.result()

    def close(self) -> None:
        self.device.close()

    def _backprop(self, outline_rates: Floats | float = 0) -> Backprop:
        stack = self._shapes, self._background, outline_rates
        return Backprop(self.device, self._target, self._pyramid, *stack)

    def _device_scene(self) -> bytes:
        if self._scene is None:
            device, count = self.device, len(self._shapes)
            prepared = device.reserve("prepared", count * self._sizes.prepared)
            shapes = device.upload("shapes", self._shapes)
            device.each_item("prepare_shapes", count, shapes, count, prepared)
            size = self._target.sizes[0]
            self._scene = _SCENE.pack(self._pyramid, *size, prepared, *self._background, count)
        return self._scene

    def _each_tile(
        self, kernel: str, jobs: Records, *arguments: Argument
    ) -> tuple[Argument, Argument, Argument]:
        """Run a kernel on every tile of some jobs. Return the scene, the jobs and their offsets."""
        offsets = np.zeros((len(jobs) + 1, 2), np.int32)
        offsets[1:, 0] = np.cumsum(_tiles_per_job(jobs))
        offsets[1:, 1] = np.cumsum(9 * (jobs["size"][:, 0] + 1) * jobs["size"][:, 1])
        uploaded = self.device.upload("jobs", jobs), self.device.upload("offsets", offsets)
        batch = self._device_scene(), *uploaded
        tiles = int(offsets[-1, 0])
        self.device.each_tile(kernel, tiles, len(self._shapes), *batch, len(jobs), *arguments)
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


def _families(jobs: Records) -> list[str]:
    kinds = set(kinds_of(jobs["start"]["shape"]).tolist())
    return sorted({FAMILIES[KINDS[kind]] for kind in kinds})


def _tiles_per_job(jobs: Records) -> NDArray[np.int64]:
    counts: NDArray[np.int64] = ((jobs["size"] + 7) // 8).prod(axis=1)
    return counts


def _parts(loads: NDArray[np.floating]) -> Iterator[slice]:
    """Split items into runs whose loads add up to at most 1, or that hold a single item."""
    first = 0
    while first < len(loads):
        count = max(1, int(np.searchsorted(np.cumsum(loads[first:]), 1, "right")))
        yield slice(first, first + count)
        first += count
