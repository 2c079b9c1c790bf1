"""The back-end protocol on a GPU. The target and every render of it stay on the device.

Each call makes its uploads, then its launches, and waits once, for the result.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cuda.compiler import FAMILIES
from psolisa.backends.cuda.descent import Backprop, Descent
from psolisa.backends.cuda.device import TILE_THREADS, Device
from psolisa.backends.cuda.device_scene import DeviceScene, upload_windows
from psolisa.backends.cuda.error_maps import ErrorMaps, Map
from psolisa.backends.cuda.structs import struct_sizes
from psolisa.backends.records import (
    JOB,
    LEAST_GAIN,
    PROPOSAL,
    SWARM_DIMS,
    Floats,
    Polished,
    Records,
    ShapeRules,
    SwarmSettings,
    measure,
)
from psolisa.backends.target import Target
from psolisa.defaults import KINDS
from psolisa.scene.kernel_rows import COLUMNS, kinds_of

_SWARMS_EACH = 8  # warps that a multiprocessor holds at once, however many registers they take

# Limits on one batch of swarms. The first keeps it far below a display watchdog's two seconds.
_MAX_SWARM_ROWS = 2**27
_MAX_CELLS = 2**21  # its tables then take under 100 MB


class _Grown(NamedTuple):
    """The stack with some new shapes in it."""

    shapes: Floats
    origins: NDArray[np.int32]  # each shape's edit, or -1
    uploaded_origins: np.uint64
    scene: DeviceScene


class CudaBackend:
    name = "cuda"

    def __init__(self, target: Target) -> None:
        self._target, self._key = target, b""
        struct_sizes()  # which checks the kernels, and waits
        self.device = Device("paint")
        self.parallel_swarms = _SWARMS_EACH * self.device.context.multiprocessors
        self._maps = ErrorMaps(self.device, target)
        self._foreseen: tuple[bytes, dict[Map, Floats]] = b"", {}  # a stack, and its errors
        self.load(np.empty((0, COLUMNS), np.float32), np.zeros(4, np.float32))
        try:
            with self.device.working():
                self._pyramid = self.device.upload("target", target.data)
        except BaseException:
            self.close()
            raise

    def load(self, shapes: Floats, background: Floats) -> None:
        if (key := _key(shapes, background)) == self._key:
            return
        self._shapes, self._background, self._key = shapes.copy(), background.copy(), key
        self._loaded: DeviceScene | None = None  # uploaded by the next call that needs it
        self._known: dict[Map, Floats] = dict(self._foreseen[1]) if key == self._foreseen[0] else {}

    def propose(self, jobs: Records, shape_rules: ShapeRules, settings: SwarmSettings) -> Records:
        device, rules = self.device, settings.rules
        found = np.empty(len(jobs), PROPOSAL)
        rows = jobs["size"][:, 1] * float(rules.particles * (rules.steps + settings.samples + 2))
        cells = (jobs["size"][:, 0] + 1.0) * jobs["size"][:, 1]
        size = 4 * rules.storage(SWARM_DIMS)
        with device.working():
            palette = device.upload("palette", shape_rules.palette)
            records = shape_rules.record, palette, settings.record
            for part in _parts(np.maximum(rows / _MAX_SWARM_ROWS, cells / _MAX_CELLS)):
                count = len(jobs[part])
                tables = device.reserve("tables", 36 * int(cells[part].sum()))
                results = device.reserve("results", found[part].nbytes)
                threads, shared, overflow = device.room_for_swarms(count, rules.particles, size)
                windows, scene = upload_windows(device, "jobs", jobs[part]), self._scene()
                scene.each_tile("render_terms", windows, tables)
                batch = windows.jobs, windows.offsets
                device.launch("prefix_sums", count, 128, *batch, tables)
                arguments = scene.record, *batch, tables, *records, rules.record, overflow, results
                for family in _families(jobs[part]):  # each passes over the others' jobs
                    kernel = f"fly_{family}"
                    device.launch(kernel, count, threads, *arguments, shared=shared, module=family)
                device.download(results, found[part])
        return found

    def gains(self, edits: Records) -> NDArray[np.float64]:
        device, gains = self.device, np.empty((len(edits), 2), np.float32)
        if not len(edits):
            return gains.astype(np.float64)
        with device.working():
            windows, scene = upload_windows(device, "jobs", self._windows(edits)), self._scene()
            grown = None if edits["replaces"].any() else self._grown(edits)
            tiles = device.reserve("tiles", 8 * windows.tiles)
            results = device.reserve("results", gains.nbytes)
            scene.each_tile("tile_gains", windows, tiles)
            device.launch("sum_gains", len(edits), TILE_THREADS, windows.offsets, tiles, results)
            if grown:  # those that help are about to be added, and then the errors are wanted
                grown.scene.prepare(
                    grown.uploaded_origins, results, np.float32(LEAST_GAIN).tobytes()
                )
                self._maps.queue(maps := self._maps.likely(), grown.scene)
            device.download(results, gains)
            if grown:
                kept = np.append(gains[:, 0] > LEAST_GAIN, True)[grown.origins]
                self._foreseen = (
                    _key(grown.shapes[kept], self._background),
                    self._maps.download(maps),
                )
        return gains.astype(np.float64)

    def errors(self, level: int, weighted: bool = True) -> Floats:
        if (level, weighted) not in self._known:
            plain = [(0, False)] if level == 0 and self._target.weighted else []
            maps = {(level, weighted), *plain, *self._maps.likely()} - self._known.keys()
            with self.device.working():
                self._maps.upload(maps)
                self._maps.queue(maps, self._scene())
                self._known |= self._maps.download(maps)
        self._maps.note(level)
        return self._known[level, weighted].copy()

    def worth(self, level: int) -> Floats:
        worth = np.empty(len(self._shapes), np.float32)
        with self.device.working():
            backprop = self._backprop()
            while True:
                self.device.download(backprop.worth(level), worth)
                if backprop.had_room():
                    return worth
                backprop.restart()

    def begin_polish(self, outline_rates: Floats, shape_rules: ShapeRules) -> None:
        with self.device.working():
            self._descent = Descent(self.device, self._backprop(outline_rates), shape_rules)

    def polish(self, steps: Records) -> None:
        with self.device.working():
            self._descent.take(steps)

    def wait(self) -> None:
        with self.device.working():
            self.device.wait()

    def polished(self) -> Polished:
        with self.device.working():
            return self._descent.result()

    def close(self) -> None:
        self.device.close()

    def _backprop(self, outline_rates: Floats | float = 0) -> Backprop:
        stack = self._shapes, self._background, outline_rates
        return Backprop(self.device, self._target, self._pyramid, *stack)

    def _scene(self) -> DeviceScene:
        """The loaded stack. Ask before any launch, since it may upload."""
        self._loaded = self._loaded or self._upload("stack", self._shapes)
        return self._loaded

    def _upload(self, name: str, shapes: Floats) -> DeviceScene:
        target = self._pyramid, *self._target.sizes[0]
        return DeviceScene(self.device, name, target, shapes, self._background)

    def _grown(self, edits: Records) -> _Grown:
        depths, old = edits["depth"], np.full(len(self._shapes), -1, np.int32)
        shapes = np.insert(self._shapes, depths, edits["shape"], axis=0)
        origins = np.insert(old, depths, np.arange(len(edits)))
        self._maps.upload(self._maps.likely())
        uploaded = self.device.upload("origins", origins)
        return _Grown(shapes, origins, uploaded, self._upload("grown stack", shapes))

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


def _key(shapes: Floats, background: Floats) -> bytes:
    return shapes.tobytes() + background.tobytes()


def _families(jobs: Records) -> list[str]:
    kinds = set(kinds_of(jobs["start"]["shape"]).tolist())
    return sorted({FAMILIES[KINDS[kind]] for kind in kinds})


def _parts(loads: NDArray[np.floating]) -> Iterator[slice]:
    """Split items into runs whose loads add up to at most 1, or that hold a single item."""
    first = 0
    while first < len(loads):
        count = max(1, int(np.searchsorted(np.cumsum(loads[first:]), 1, "right")))
        yield slice(first, first + count)
        first += count
