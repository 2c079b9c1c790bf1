"""A mesh as the search reports it."""

from dataclasses import dataclass, replace

from psolisa.boxes import Size
from psolisa.scene import Scene
from psolisa.scene.model import Layer
from psolisa.styles.mesh.mesh import Mesh


@dataclass(frozen=True)
class MeshDraft:
    mesh: Mesh
    layer: Layer
    frame: Size  # of the scene, which keeps that of one that was resumed
    error: float
    plain_error: float
    violations: int  # how many facets break a limit

    def __len__(self) -> int:
        return len(self.layer.shapes)

    @property
    def notes(self) -> tuple[str, ...]:
        why = "The limits on angle and size could not be kept"
        return (f"{why} for {self.violations:,} of the facets.",) if self.violations else ()

    def on(self, blank: Scene) -> Scene:
        return replace(blank, width=self.frame[0], height=self.frame[1], layers=(self.layer,))
