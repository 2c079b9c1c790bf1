"""Sites, what their cells cost, and moving them to lower that (kernels/cpu/mosaic.h)."""

import struct

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.errors import PsolisaError
from psolisa.native import NativeObject
from psolisa.scene.shapes import Numbers, Shapes
from psolisa.search.tiling import FIT, TileRules, level_for
from psolisa.swarm.rules import Rules

Places = NDArray[np.intp]


class Mosaic:
    """`sites` and `fits` are always those of the kernel, on one level of the target's pyramid."""

    def __init__(
        self, target: Target, backend: CpuBackend, rules: TileRules, sites: Numbers
    ) -> None:
        self._target, self._backend, self.rules, self.sites = target, backend, rules, sites
        self._level, self.evaluations = -1, 0
        self._kernel: NativeObject

    def resolve(self, pixels: float) -> None:
        """Score on a level where a cell covers so many pixels."""
        if (level := level_for(self._target, len(self.sites), pixels)) != self._level:
            record, self._level = self.rules.record(self._target), level
            self._kernel = self._backend.tile_fitter("mosaic", level, record, self.rules.palette)
            self.load(self.sites)

    def load(self, sites: Numbers) -> None:
        self._kernel.load(sites)
        self._read(len(sites))

    def descend(
        self, steps: int, rates: tuple[float, float], pull: float, mobility: Floats
    ) -> None:
        self._kernel.descend(struct.pack("i3f", steps, *rates, pull), mobility)
        self._read(len(self.sites))

    def best_places(
        self, hosts: Places, reach: Floats, swarm: Rules, key: int, *, moves: bool
    ) -> tuple[Numbers, Numbers]:
        """For each cell's own site, or else for one more; and what that adds to the cost."""
        found = np.empty((len(hosts), 3))
        self._kernel.place(hosts.astype(np.int32), reach, moves, swarm.record, key, found)
        return found[:, :2], found[:, 2]

    def worths(self) -> Numbers:
        self._kernel.measure(worths := np.empty(len(self.sites)))
        return worths

    def separate(self, order: Places) -> NDArray[np.bool_]:
        """Which of these cells touch none that was chosen before them."""
        self._kernel.separate(order.astype(np.int32), chosen := np.empty(len(order), np.uint8))
        return chosen.astype(bool)

    def around(self, cells: Places) -> Places:
        """These, and those that touch them."""
        self._kernel.around(cells.astype(np.int32), marks := np.zeros(len(self.sites), np.uint8))
        return np.flatnonzero(marks)

    def sides(self) -> Floats:
        """Of a square as large as each cell."""
        self._kernel.sides(sides := np.empty(len(self.sites), np.float32))
        return sides

    def snapped(self, units: int) -> tuple[Shapes, Floats | None]:
        """The cells in a scene's units, and any gradients in its own. A few sites move a little."""
        if not self._kernel.snap(0, counts := np.empty(len(self.sites), np.int32)):
            raise PsolisaError("the cells are too small to fit together. Ask for fewer.")
        self._read(len(counts))
        self._kernel.corners(corners := np.empty((counts.sum(), 2)))
        gradients = np.empty((len(counts), 10), np.float32) if self.rules.shade else None
        if gradients is not None:
            self._kernel.shade(gradients)
        return Shapes.plain("polygon", counts, corners / units), gradients

    def _read(self, count: int) -> None:
        self.sites, self.fits = np.empty((count, 2)), np.empty(count, FIT)
        self.evaluations += self._kernel.read(self.sites, self.fits)
