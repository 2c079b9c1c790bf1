"""The CPU back end. It also gives the gradients that polish needs, whichever back end searches."""

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import FOUND, Floats, Records, Style, Tactics
from psolisa.backends.target import Target
from psolisa.native import kernels


def _bytes(records: Records) -> NDArray[np.uint8]:
    return np.ascontiguousarray(records).view(np.uint8)


class CpuBackend:
    name = "cpu"

    def __init__(self, target: Target, threads: int, *, portable: bool = False) -> None:
        self._target = target
        self._count = 0
        painter = kernels(portable=portable).Painter
        self._painter = painter(target.data, target.width, target.height, threads)

    def show(self, triangles: Floats, background: Floats) -> None:
        self._count = len(triangles)
        self._painter.show(triangles, background)

    def propose(self, jobs: Records, style: Style, tactics: Tactics) -> Records:
        found = np.empty(len(jobs), FOUND)
        settings = style.record, style.palette, tactics.record, tactics.rules.record
        self._painter.propose(_bytes(jobs), *settings, _bytes(found))
        return found

    def gains(self, edits: Records) -> NDArray[np.float64]:
        gains = np.empty(len(edits))
        self._painter.gains(_bytes(edits), gains)
        return gains

    def errors(self, level: int) -> Floats:
        tiles = np.empty(self._target.tiles(level), np.float32)
        self._painter.errors(level, tiles)
        return tiles

    def slopes(self, level: int = 0, first: int = 0, step: int = 1) -> Floats:
        """Derivatives of the error on every `step`th row: a row a triangle, then the background.

        The first six are for moving the start and the end of each edge outwards.
        """
        slopes = np.empty((self._count + 1, 10), np.float32)
        self._painter.slopes(level, first, step, slopes)
        return slopes

    def worth(self, level: int = 0) -> Floats:
        """How much the error would rise without each triangle."""
        worth = np.empty(self._count, np.float32)
        self._painter.worth(level, worth)
        return worth

    def close(self) -> None:
        self._painter = None
