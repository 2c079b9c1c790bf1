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
    rounds: int  # of regrowing
    finish: int  # gradient steps at the very end
    stride: int  # a gradient looks at one row in this many
    revisit: float  # share of the triangles that a round revisits


EFFORTS = {
    "fast": Effort(256, 24, 2, 8, 12, 3, 0.2, 2, 20, 0, 30, 3, 0),
    "balanced": Effort(512, 32, 4, 12, 20, 4, 0.1, 6, 40, 2, 100, 5, 0),
    "best": Effort(768, 40, 10, 16, 40, 6, 0.05, 12, 100, 20, 300, 5, 0.2),
}
import os, json
X = json.loads(os.environ.get("X", "{}"))
