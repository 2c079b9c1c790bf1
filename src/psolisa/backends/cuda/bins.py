"""Sorting shapes into a coarse grid on the device (kernels/cuda/bins.h)."""

import math
import struct

import numpy as np

from psolisa.backends.cuda.device import WARP, Device

RECORD = struct.Struct("P3if")
_LEAST_SIDE, _MOST_BINS = 8, 4096
_CLEARING_THREADS, _WORDS_EACH = 1 << 14, 64


class Bins:
    """For `count` shapes on a picture of this size. A bin is about half a shape's share across."""

    def __init__(self, device: Device, name: str, count: int, size: tuple[int, int]) -> None:
        area, self._device, self._count = size[0] * size[1], device, count
        side = max(_LEAST_SIDE, math.sqrt(area / _MOST_BINS), math.sqrt(area / (count + 1)) / 2)
        side = 8 * math.ceil(side / 8)  # so that few tiles lie across two
        across, down, words = -(-size[0] // side), -(-size[1] // side), -(-count // 32)
        self._words = across * down * words
        address = device.reserve(name, 4 * self._words)
        self.record = RECORD.pack(address, across, down, words, 1 / side)

    def fill(self, prepared: np.uint64) -> None:
        threads = min(_CLEARING_THREADS, -(-self._words // _WORDS_EACH))
        self._device.each_item("clear_bins", threads, self.record, threads)
        self._device.launch("bin_shapes", self._count, WARP, self.record, prepared)
