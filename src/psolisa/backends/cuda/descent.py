"""Polish and ranking on the GPU (kernels/cuda/polish.h)."""

import struct
from typing import Any

import numpy as np

from psolisa.backends.cuda.bins import RECORD, Bins
from psolisa.backends.cuda.device import TILE_THREADS, Device
from psolisa.backends.cuda.structs import struct_sizes
from psolisa.backends.records import STEP, Floats, Polished, Records, ShapeRules, measure
from psolisa.backends.target import Target
from psolisa.scene.kernel_rows import COLOUR, COLUMNS, OPACITY

_PASS = struct.Struct(f"P2i{RECORD.size}s5PI4i0P")  # kernels/cuda/backprop_tile.h
_FILL = slice(COLOUR.start, OPACITY + 1)
_SPARE = 2  # times the slots that the shapes need at the start, for them to grow into
# Pixel-layers that may be queued before the host waits, so that Ctrl-C has little to wait for.
_MAX_QUEUED = 2**31


class Backprop:
    """A stack on the device, and passes over it."""

    def __init__(
        self,
        device: Device,
        target: Target,
        pyramid: np.uint64,
        shapes: Floats,
        background: Floats,
        outline_rates: Floats | float,
    ) -> None:
        self._device, self._target, self._pyramid = device, target, pyramid
        self._sizes = struct_sizes()
        state: Any = {
            "names": ["shape", "outline_rate", "origin"],
            "formats": [("f4", COLUMNS), "f4", "i4"],
            "itemsize": self._sizes.state,
        }
        self._start: Records = np.zeros(len(shapes) + 1, np.dtype(state))
        self._start["shape"][:-1], self._start["outline_rate"][:-1] = shapes, outline_rates
        self._start["shape"][-1, _FILL] = background
        self._start["origin"] = np.arange(len(shapes) + 1)
        self._boxes = measure(shapes)
        self._needs: dict[tuple[int, int], int] = {}
        self._least_room = 0
        self.restart()

    def restart(self) -> None:
        layers, sizes = len(self._start), self._sizes
        self.count = layers - 1
        self.queued = 0  # pixel-layers, since the caller last reset it
        self._states = self._device.upload("states", self._start.view(np.uint8))
        self._tally = self._device.upload("tally", np.zeros(2, np.uint32))
        self._spare_states = self._device.reserve("spare states", self._start.nbytes)
        self._prepared = self._device.reserve("scaled prepared", layers * sizes.prepared)
        self._footprints = self._device.reserve("footprints", layers * sizes.footprint)

    def worth(self, level: int) -> np.uint64:
        """Queue a pass, and return where it leaves each shape's worth."""
        worth = self._device.reserve("worth", 4 * self.count)
        if self.count:
            record = self._queue_pass("tile_worth", 4, level, 0, 1)
            self._device.launch("sum_worth", self.count, TILE_THREADS, record, worth)
        return worth

    def drop(self, count: int, level: int, drops_large: bool) -> None:
        device, worth = self._device, self.worth(level)
        ranks = device.reserve("ranks", 4 * self.count)
        if drops_large:
            device.each_item("discount_large", self.count, self._states, self.count, worth)
        device.each_item("rank_shapes", self.count, worth, self.count, ranks)
        arguments = self._states, ranks, self.count, count, self._spare_states
        device.each_item("drop_shapes", self.count + 1, *arguments)
        self._states, self._spare_states = self._spare_states, self._states
        self.count -= count

    def descend(self, step: np.void, shape_rules: ShapeRules, palette: np.uint64) -> None:
        rows = int(step["level"]), int(step["first_row"]), int(step["row_step"])
        record = self._queue_pass("tile_derivatives", self._sizes.derivative_sums, *rows)
        arguments = record, step.tobytes(), shape_rules.record, palette
        self._device.launch("descend_layers", self.count + 1, TILE_THREADS, *arguments)

    def had_room(self) -> bool:
        """Whether every pass so far fitted in the slots. If not, a restart has more."""
        tally = np.empty(2, np.uint32)
        self._device.download(self._tally, tally)
        self._least_room = max(self._least_room, 2 * int(tally[1]))
        return not tally[1]

    def stack(self) -> Polished:
        states: Records = np.empty(self.count + 1, self._start.dtype)
        self._device.download(self._states, states)
        shapes, origins = states["shape"], states["origin"]
        return Polished(shapes[:-1].copy(), shapes[-1, _FILL].copy(), origins[:-1].copy())

    def _queue_pass(self, kernel: str, slot_bytes: int, level: int, first: int, step: int) -> bytes:
        """Queue a kernel that fills the slots, and return the BackpropPass that finds them."""
        width, height = self._target.sizes[level]
        tiles = -(-width // 8) * -(-(height - first) // (8 * step))
        need = self._need(level, step)
        room = max(int(_SPARE * need), self._least_room)
        slots = self._device.reserve("slots", room * slot_bytes)
        buffers = self._states, self._prepared, self._footprints, slots, self._tally
        pyramid = self._pyramid, *self._target.sizes[0]
        bins = Bins(self._device, "scaled bins", self.count, (width, height))
        record = _PASS.pack(*pyramid, bins.record, *buffers, room, self.count, level, first, step)
        self._device.each_item("place_layers", self.count + 1, record)
        bins.fill(self._prepared)
        self._device.each_tile(kernel, tiles, self.count, record)
        self.queued += TILE_THREADS * need
        return record

    def _need(self, level: int, step: int) -> int:
        """About how many slots the layers take at the start: one for each tile of their boxes."""
        if (level, step) not in self._needs:
            frame, tile = np.array(self._target.sizes[level]), np.array([8, 8 * step])
            low, high = (np.clip(self._boxes[end] / 2**level, 0, frame) for end in ("low", "high"))
            spans = np.minimum((high - low + 2) / tile + 1, np.ceil(frame / tile))
            self._needs[level, step] = int(spans.prod(axis=1).sum() + np.ceil(frame / tile).prod())
        return self._needs[level, step]


class Descent:
    """One polish. Its steps are only queued: nothing is copied until its result is asked for."""

    def __init__(self, device: Device, backprop: Backprop, shape_rules: ShapeRules) -> None:
        self._device, self._backprop, self._shape_rules = device, backprop, shape_rules
        self._palette = device.upload("palette", shape_rules.palette)
        self._taken = [np.empty(0, STEP)]

    def take(self, steps: Records) -> None:
        self._taken.append(steps.copy())
        self._queue(steps)

    def result(self) -> Polished:
        # The host cannot know how far the shapes will grow. Seldom do they outgrow their slots.
        while not self._backprop.had_room():
            self._backprop.restart()
            self._queue(np.concatenate(self._taken))
        return self._backprop.stack()

    def _queue(self, steps: Records) -> None:
        backprop = self._backprop
        for step in steps:
            drop, first_row = int(step["drop"]), int(step["first_row"])
            if not (0 <= drop <= backprop.count and 0 <= first_row < step["row_step"]):
                raise ValueError("no such step")
            if backprop.queued > _MAX_QUEUED:
                self._device.wait()
                backprop.queued = 0
            if drop:
                backprop.drop(drop, int(step["level"]), bool(step["drops_large"]))
            backprop.descend(step, self._shape_rules, self._palette)
