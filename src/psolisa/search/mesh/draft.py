"""A mesh as the search reports it."""

from dataclasses import dataclass, replace

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Records
from psolisa.backends.target import Target
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.scene.data import with_rows
from psolisa.scene.rows import Rows, from_triangles, scaled
from psolisa.search.draft import Draft
from psolisa.search.mesh.mesh import Mesh
from psolisa.search.rounding import Rounding


@dataclass(frozen=True)
class MeshDraft(Draft):
    mesh: Mesh
    size: tuple[int, int]  # of the scene, which keeps the frame of one that was resumed
    saved: Rows  # the facets and then the holes, in the scene's units
    breaches: int  # how many break a limit

    @classmethod
    def measured(
        cls,
        mesh: Mesh,
        fits: Records,
        blank: Scene,
        units: int,
        target: Target,
        backend: CpuBackend,
    ) -> "MeshDraft":
        """The largest facets go first, so that a replay adds the details last."""
        order = np.lexsort((-mesh.doubled_areas(), 1 - fits["solid"]))
        corners = mesh.vertices[mesh.facets[order]].reshape(-1, 6) / units
        fills = np.rint(255 * fits["colour"][order].astype(float)).clip(0, 255) / 255 + 0.0
        saved = from_triangles(np.column_stack([corners, fills, np.ones(len(order))]))
        scale = target.width / blank.width, target.height / blank.height
        shapes, count = scaled(saved.astype(np.float32), *scale), int(fits["solid"].sum())
        backend.load_mesh(shapes, count, premultiplied(blank.background))
        error = plain = float(backend.errors(0).sum(dtype=float))
        if target.weighted:
            plain = float(backend.errors(0, weighted=False).sum(dtype=float))
        breaches = int(np.count_nonzero(fits["breach"] * fits["solid"]))
        note = f"The limits on angle and size could not be kept for {breaches:,} of the facets."
        return cls(
            shapes[:count], blank.background, error, plain, mesh, (blank.width, blank.height),
            saved, breaches, notes=(note,) * bool(breaches),
        )  # fmt: skip

    def on(self, blank: Scene, rounding: Rounding) -> Scene:
        count, (width, height) = len(self.shapes), self.size
        details = {**blank.details, "mesh": {"holes": self.saved[count:, :6].tolist()}}
        bare = replace(blank, width=width, height=height, details=details)
        return with_rows(bare, self.saved[:count])
