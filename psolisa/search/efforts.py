"""How much work each --effort buys. docs/performance.md has what each is worth."""

from typing import NamedTuple

from psolisa import defaults
from psolisa.options.settings import Settings

_MOST_SCALED = 2.5


class Effort(NamedTuple):
    size: int  # long side of the working image
    work: float  # its time, in default runs

    cells: int  # across a swarm's window, at most
    particles: int
    steps: int
    scouts: int  # random shapes that each particle tries first
    swarms: float  # fresh swarms for each place in a batch
    batch: float  # places in a batch, as a share of the shapes already there

    instalments: int  # of growth
    revisit: float  # share of the shapes that are revisited before regrowing
    rounds: int  # of regrowing
    turnover: float  # share of the shapes that a round replaces
    heat: float  # the pace of the first round's polish, which later rounds cool from

    polish: int  # gradient steps after each instalment
    repolish: int  # in each round
    finish: int  # at the very end
    last_pace: float  # of those
    grain: float  # cells across a typical shape, on the level that is polished
    rows: float  # that a gradient looks at, across a typical shape

    fills_gpu: bool = False  # with more swarms, so that its picture is no longer the CPU's


# fmt: off
EFFORTS = {
    "fast": Effort(
        size=512, work=0.2,
        cells=26, particles=8, steps=5, scouts=5, swarms=1.4, batch=0.7,
        instalments=3, revisit=0.05, rounds=0, turnover=0.15, heat=1,
        polish=21, repolish=30, finish=14, last_pace=0.65, grain=12, rows=4.5,
    ),
    "balanced": Effort(
        size=1024, work=1,
        cells=39, particles=8, steps=8, scouts=8, swarms=4.2, batch=0.63,
        instalments=6, revisit=0.01, rounds=5, turnover=0.13, heat=1.6,
        polish=40, repolish=65, finish=28, last_pace=0.34, grain=20, rows=5,
    ),
    "best": Effort(
        size=1024, work=20,
        cells=48, particles=10, steps=12, scouts=8, swarms=8, batch=0.4,
        instalments=10, revisit=0.1, rounds=122, turnover=0.08, heat=1.8,
        polish=120, repolish=105, finish=200, last_pace=0.25, grain=28, rows=5, fills_gpu=True,
    ),
}
# fmt: on


def effort_for(settings: Settings) -> Effort:
    """The default takes more rounds over few shapes, which are quick, and over mixed ones."""
    effort = EFFORTS[settings.effort]
    if settings.effort != "balanced":
        return effort
    scale = min(max(defaults.TRIANGLES / settings.count, 1), _MOST_SCALED)
    if len(settings.kinds) > 1:
        scale, effort = 4, effort._replace(swarms=1.3 * effort.swarms)
    return effort._replace(rounds=round(scale * effort.rounds), work=scale * effort.work)
