"""A mesh as the search reports it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Records
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import Layer
from psolisa.scene.shapes import Shapes
from psolisa.styles.mesh.mesh import Mesh
from psolisa.view import Size


@dataclass(frozen=True)
class MeshDraft:
    mesh: Mesh
    layer: Layer
    frame: Size  # of the scene, which keeps that of one that was resumed
    error: float
    plain_error: float
    violations: int  # how many facets break a limit

    @classmethod
    def measured(
        cls,
        mesh: Mesh,
        fits: Records,
        blank: Scene,
        units: int,
        backend: CpuBackend,
        weighted: bool,
    ) -> Self:
        """The largest facets go first, so that the first few give the whole picture's outline."""
        order = np.lexsort((-mesh.doubled_areas(), 1 - fits["solid"]))
        corners, count = mesh.vertices[mesh.facets[order]] / units, int(fits["solid"].sum())
        colours = np.rint(255 * fits["colour"][order[:count]].astype(float)).clip(0, 255) / 255
        facets = Shapes.triangles(corners[:count], np.column_stack([colours + 0.0, np.ones(count)]))
        layer, frame = (
            Layer(facets, True, Shapes.triangles(corners[count:])),
            (blank.width, blank.height),
        )
        backend.load_layer(layer, frame, premultiplied(blank.background))
        error = plain = float(backend.errors(0).sum(dtype=float))
        if weighted:
            plain = float(backend.errors(0, weighted=False).sum(dtype=float))
        violations = int(np.count_nonzero(fits["violation"] * fits["solid"]))
        return cls(mesh, layer, frame, error, plain, violations)

    def __len__(self) -> int:
        return len(self.layer.shapes)

    @property
    def notes(self) -> tuple[str, ...]:
        note = (
            f"The limits on angle and size could not be kept for {self.violations:,} of the facets."
        )
        return (note,) if self.violations else ()

    def on(self, blank: Scene) -> Scene:
        return replace(blank, width=self.frame[0], height=self.frame[1], layers=(self.layer,))
