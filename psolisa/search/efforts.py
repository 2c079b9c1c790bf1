"""How much work each --effort buys. docs/performance.md has what each is worth."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Effort:
    size: int  # long side of the working image

    cells: int  # across a swarm's window, at most
    particles: int
    steps: int
    scouts: int  # random shapes that each particle tries first
    swarms: float  # fresh swarms for each place in a batch
    batch: float  # places in a batch, as a share of the shapes already there

    instalments: int  # of growth
    revisit: float  # share of the shapes that are revisited before regrowing
    rounds: int  # of regrowing
    heat: float  # the pace of the first round's polish, which later rounds cool from

    polish: int  # gradient steps after each instalment
    repolish: int  # in each round
    finish: int  # at the very end
    rows: float  # that a gradient looks at, across a typical shape


EFFORTS = {
    "fast": Effort(
        size=384,
        cells=28,
        particles=8,
        steps=8,
        scouts=6,
        swarms=1.5,
        batch=0.5,
        instalments=2,
        revisit=0.05,
        rounds=0,
        heat=1,
        polish=20,
        repolish=30,
        finish=14,
        rows=4.5,
    ),
    "balanced": Effort(
        size=1024,
        cells=36,
        particles=10,
        steps=12,
        scouts=8,
        swarms=4,
        batch=0.3,
        instalments=4,
        revisit=0.05,
        rounds=3,
        heat=1.3,
        polish=70,
        repolish=90,
        finish=50,
        rows=5.5,
    ),
    "best": Effort(
        size=1024,
        cells=44,
        particles=14,
        steps=16,
        scouts=8,
        swarms=6,
        batch=0.3,
        instalments=6,
        revisit=0.5,
        rounds=30,
        heat=2.4,
        polish=200,
        repolish=150,
        finish=300,
        rows=7,
    ),
}
