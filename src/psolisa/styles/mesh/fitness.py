"""What facets cost, and moving vertices to lower it (kernels/objectives/facet.h)."""

import struct

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats, Records
from psolisa.backends.target import Target
from psolisa.native import NativeObject
from psolisa.search.tiling import FIT, TileRules, level_for
from psolisa.styles.mesh.mesh import Ints, Mesh
from psolisa.swarm.rules import Rules

FOLDED = 1e14  # the violation of a facet that is inside out
STRICT = 1e8  # a cost of violation that no gain outweighs


class Fitness:
    """Scores facets on one level of the target's pyramid at a time."""

    def __init__(self, target: Target, backend: CpuBackend, rules: TileRules) -> None:
        self._target, self._backend, self.rules = target, backend, rules
        self._level = -1
        self._fitter: NativeObject
        self.evaluations = 0

    def resolve(self, facets: int, cells: float) -> bool:
        """Use the coarsest level that gives each facet so many cells. True if that is a change."""
        if (level := level_for(self._target, facets, cells)) == self._level:
            return False
        record, self._level = self.rules.record(self._target), level
        self._fitter = self._backend.tile_fitter("fitter", level, record, self.rules.palette)
        return True

    def gradients(self, vertices: Ints, facets: Ints) -> Floats | None:
        if not self.rules.shade:
            return None
        self._fitter.shade(vertices, facets, gradients := np.empty((len(facets), 10), np.float32))
        return gradients

    def fits(self, vertices: Ints, facets: Ints) -> Records:
        fits = np.empty(len(facets), FIT)
        self._fitter.fit(vertices, facets, fits)
        return fits

    def relaxed(self, mesh: Mesh, reach: Floats, swarm: Rules, key: int, least: float = 0) -> Mesh:
        """After a swarm for each vertex, which moves only to gain `least` of its facets' error.

        `reach` is how far each one's swarm starts from it, as a share of its edges' length.
        """
        vertices, sweep = mesh.vertices.copy(), struct.pack("I2f", key, STRICT, least)
        self.evaluations += self._fitter.relax(vertices, reach, mesh.facets, sweep, swarm.record)
        return mesh.with_vertices(vertices)


def costs(fits: Records, violation_cost: float) -> NDArray[np.float64]:
    return np.asarray(fits["error"] + violation_cost * fits["violation"].astype(float))
