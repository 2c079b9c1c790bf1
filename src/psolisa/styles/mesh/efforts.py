"""How much work each --effort buys for a mesh."""

from typing import NamedTuple


class MeshEffort(NamedTuple):
    particles: int
    steps: int
    cells: float  # of the pyramid that a typical facet covers, at least
    surplus: float  # facets that the first round adds and then removes, as a share of the total
    rounds: int  # whose surplus falls from that
    sweeps: int  # of the vertices, after each round
    pruning: float  # share of the facets that go in one pass


MESH_EFFORTS = {
    "fast": MeshEffort(3, 2, cells=40, surplus=1.2, rounds=2, sweeps=1, pruning=0.12),
    "balanced": MeshEffort(4, 2, cells=70, surplus=2.7, rounds=4, sweeps=2, pruning=0.1),
    "best": MeshEffort(5, 6, cells=200, surplus=5, rounds=30, sweeps=4, pruning=0.05),
}
