"""A mesh as the search reports it."""

from dataclasses import dataclass

from psolisa.search.tiling import TileDraft
from psolisa.styles.mesh.mesh import Mesh


@dataclass(frozen=True)
class MeshDraft(TileDraft):
    noun = "facet"

    mesh: Mesh
