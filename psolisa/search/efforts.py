"""How much work each --effort buys. docs/performance.md has what each is worth."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    size: int  # long side of the working image
    cells: int  # long side of a swarm's window
    swarms: float  # fresh swarms for each triangle placed
    particles: int
    steps: int
    scouts: int  # random triangles that each particle tries first
    batch: float  # triangles placed at once, as a share of those already there
    instalments: int  # of growth, each followed by a polish
    polish: int  # gradient steps after an instalment
    rounds: int  # of revisiting and regrowing
    revisit: float  # share of the triangles that a round revisits
    repolish: int  # gradient steps in a round
    finish: int  # gradient steps at the very end
    rows: float  # that a gradient looks at, across a typical triangle


EFFORTS = {
    "fast": Effort(384, 32, 2.5, 8, 6, 6, 0.3, 2, 20, 0, 0.05, 30, 20, 3),
    "balanced": Effort(1024, 44, 6, 12, 10, 8, 0.2, 5, 40, 2, 0.05, 90, 50, 4),
    "best": Effort(1024, 48, 10, 16, 16, 8, 0.1, 8, 150, 20, 0.2, 120, 300, 8),
}
import json
import os

X = json.loads(os.environ.get("X", "{}"))
