"""Maps of the error. Each that is fetched before it is asked for saves a wait."""

from collections.abc import Iterable

import numpy as np

from psolisa.backends.cuda.device import Device
from psolisa.backends.cuda.device_scene import DeviceScene, Windows, upload_windows
from psolisa.backends.records import JOB, Floats
from psolisa.backends.target import Target

Map = tuple[int, bool]  # its level, and whether it is weighted

_ON_TOP = 2**30  # a depth


class ErrorMaps:
    def __init__(self, device: Device, target: Target) -> None:
        self._device, self._target = device, target
        self._windows: dict[int, Windows] = {}
        self._coarse = 0  # the latest level that was asked for, but for the finest

    def note(self, level: int) -> None:
        self._coarse = level or self._coarse

    def likely(self) -> set[Map]:
        """As a stack grows, its new shapes are placed from the same level, and then the next."""
        return {(level, True) for level in (self._coarse, self._coarse - 1) if level >= 0}

    def upload(self, maps: Iterable[Map]) -> None:
        for level in {level for level, _ in maps} - self._windows.keys():
            job = np.zeros(1, JOB)
            job["start"]["depth"], job["level"] = _ON_TOP, level
            job["size"] = 8 * self._target.tiles(level)[1], self._target.sizes[level][1]
            self._windows[level] = upload_windows(self._device, f"level {level}", job)

    def queue(self, maps: Iterable[Map], scene: DeviceScene) -> None:
        for level, weighted in sorted(maps):
            windows = self._windows[level]
            scene.each_tile("tile_errors", windows, self._buffer((level, weighted)), weighted)

    def download(self, maps: Iterable[Map]) -> dict[Map, Floats]:
        found = {each: np.empty(self._target.tiles(each[0]), np.float32) for each in maps}
        for each, errors in found.items():
            self._device.download(self._buffer(each), errors)
        return found

    def _buffer(self, which: Map) -> np.uint64:
        return self._device.reserve(f"errors {which}", 4 * self._windows[which[0]].tiles)
