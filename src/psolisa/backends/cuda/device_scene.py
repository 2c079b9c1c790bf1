"""A stack on the device, and windows of it cut into tiles (kernels/cuda/window_tile.h)."""

import struct
from typing import NamedTuple

import numpy as np

from psolisa.backends.cuda.bins import RECORD, Bins
from psolisa.backends.cuda.device import Argument, Device
from psolisa.backends.cuda.structs import struct_sizes
from psolisa.backends.records import Floats, Records

_SCENE = struct.Struct(f"P2i{RECORD.size}sP4f")


class Windows(NamedTuple):
    """Some jobs, uploaded."""

    jobs: np.uint64
    offsets: np.uint64
    length: int
    tiles: int


def upload_windows(device: Device, name: str, jobs: Records) -> Windows:
    offsets = np.zeros((len(jobs) + 1, 2), np.int32)
    offsets[1:, 0] = np.cumsum(((jobs["size"] + 7) // 8).prod(axis=1))
    offsets[1:, 1] = np.cumsum(9 * (jobs["size"][:, 0] + 1) * jobs["size"][:, 1])
    uploaded = device.upload(name, jobs), device.upload(f"{name}: offsets", offsets)
    return Windows(*uploaded, len(jobs), int(offsets[-1, 0]))


class DeviceScene:
    """Making one uploads, and launches nothing. Its shapes are prepared when it is first used."""

    def __init__(
        self,
        device: Device,
        name: str,
        target: tuple[np.uint64, int, int],
        shapes: Floats,
        background: Floats,
    ) -> None:
        self._device, self._count, self._ready = device, len(shapes), False
        self._shapes = device.upload(name, shapes)
        self._prepared = device.reserve(f"{name}: prepared", len(shapes) * struct_sizes().prepared)
        self._bins = Bins(device, f"{name}: bins", len(shapes), target[1:])
        self.record = _SCENE.pack(*target, self._bins.record, self._prepared, *background)

    def prepare(self, *hiding: Argument) -> None:
        """`hiding` is what the kernel hide_refused needs, if some shapes may be left out."""
        count = self._count
        self._device.each_item("prepare_shapes", count, self._shapes, count, self._prepared)
        if hiding:
            self._device.each_item("hide_refused", count, *hiding, count, self._prepared)
        self._bins.fill(self._prepared)
        self._ready = True

    def each_tile(self, kernel: str, windows: Windows, *arguments: Argument) -> None:
        if not self._ready:
            self.prepare()
        batch = self.record, windows.jobs, windows.offsets, windows.length
        self._device.each_tile(kernel, windows.tiles, self._count, *batch, *arguments)
