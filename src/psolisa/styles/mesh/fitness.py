"""What facets cost, and moving vertices to lower it (kernels/objectives/facet.h)."""

import math
import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats, Records
from psolisa.backends.target import Target
from psolisa.native import NativeObject
from psolisa.styles.mesh.mesh import Ints, Mesh
from psolisa.swarm.rules import Rules

# `violation` is 0 for a facet within the limits on angle and size, and FOLDED for one inside out.
FIT = np.dtype([("error", "f4"), ("violation", "f4"), ("colour", "f4", 3), ("solid", "i4")])
FOLDED = 1e14
STRICT = 1e8  # a cost of violation that no gain outweighs


class FacetRules(NamedTuple):
    """Lengths are in the vertices' units."""

    frame: tuple[int, int]
    min_angle: float
    min_size: float
    max_size: float
    solid_alpha: float
    palette: Floats
    cut_out: bool


class Fitness:
    """Scores facets on one level of the target's pyramid at a time."""

    def __init__(self, target: Target, backend: CpuBackend, rules: FacetRules) -> None:
        self._target, self._backend, self.rules = target, backend, rules
        self._level = -1
        self._fitter: NativeObject
        self.evaluations = 0

    def resolve(self, facets: int, cells: float) -> bool:
        """Use the coarsest level that gives each facet so many cells. True if that is a change."""
        target, rules = self._target, self.rules
        spare = target.width * target.height / (facets * cells)
        level = min((int(spare).bit_length() - 1) // 2 if spare >= 1 else 0, len(target.sizes) - 1)
        if level == self._level:
            return False
        scale = target.width / rules.frame[0], target.height / rules.frame[1]
        limits = math.sin(math.radians(rules.min_angle)), rules.min_size, rules.max_size
        record = struct.pack(
            "2i6f2i",
            *rules.frame,
            *scale,
            *limits,
            rules.solid_alpha,
            len(rules.palette),
            rules.cut_out,
        )
        self._level, self._fitter = level, self._backend.mesh_fitter(level, record, rules.palette)
        return True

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
