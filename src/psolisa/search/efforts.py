"""How much work each --effort buys. docs/performance.md has what each is worth."""

from typing import NamedTuple

from psolisa import defaults
from psolisa.options.settings import Settings

_FAINT_EFFORT_UP_TO = 0.15  # an alpha limit
_MOST_SCALED = 2.5  # times the rounds, for few shapes


class Effort(NamedTuple):
    size: int  # long side of the working image
    cost: float  # its time, in default runs

    window_cells: int  # across a swarm's window, at most
    particles: int
    steps: int
    samples: int  # random shapes that each particle tries first
    swarms: float  # swarms that seek a new shape, for each place in a batch
    batch: float  # places in a batch, as a share of the shapes already there

    instalments: int  # of growth
    revisit: float  # share of the shapes that are revisited before regrowing
    rounds: int  # of regrowing
    turnover: float  # share of the shapes that a round replaces
    first_rate: float  # scales the learning rates of the first round's polish; later ones fall

    polish: int  # gradient steps after each instalment
    repolish: int  # in each round
    finish: int  # at the very end
    last_rate: float  # scales the learning rates of those
    polish_cells: float  # cells across a typical shape, on the level that is polished
    polish_rows: float  # that a gradient looks at, across a typical shape

    inserted: float = 0.3  # share of a round's new shapes that are sought inside the stack
    winner_share: float = 0.8  # of its batch's cutoff, that a new shape must gain
    shortfall: float = 0  # share of an instalment or a round that is not worth another batch
    reach: float = 0.45  # half a window's side, as a share of a typical shape's
    outline_rate: float = 0.15  # of the spacing between shapes
    colour_rate: float = 0.026
    momentum: float = 0.7  # Adam's decay of the mean slope
    drop_at: tuple[float, ...] = (0.15, 0.4)  # shares of a round's polish
    drops_large: bool = False  # sooner than their worth says, since others will cover for them
    final_detail: float = 1.85  # times the cells and rows, in the final polish
    late_rate: float = 0.53  # scales the learning rates of the last round's polish
    fills_gpu: bool = False  # with more swarms, so that its picture is no longer the CPU's


# fmt: off
EFFORTS = {
    "fast": Effort(
        size=512, cost=0.2,
        window_cells=28, particles=7, steps=5, samples=6, swarms=1.2, batch=1.2,
        instalments=4, revisit=0.01, rounds=0, turnover=0.15, first_rate=1,
        winner_share=0.5, shortfall=0.4, reach=0.42,
        polish=17, repolish=30, finish=23, last_rate=0.65, polish_cells=11, polish_rows=4.5,
    ),
    "balanced": Effort(
        size=1024, cost=1,
        window_cells=39, particles=8, steps=8, samples=8, swarms=4, batch=1,
        instalments=4, revisit=0.01, rounds=5, turnover=0.14, first_rate=1.6,
        winner_share=0.6, shortfall=0.45,
        polish=55, repolish=65, finish=28, last_rate=0.34, polish_cells=20, polish_rows=5,
    ),
    "best": Effort(
        size=1024, cost=11,
        window_cells=48, particles=10, steps=12, samples=8, swarms=6, batch=0.4,
        instalments=10, revisit=0.05, rounds=64, turnover=0.08, first_rate=1.8,
        polish=120, repolish=105, finish=200, last_rate=0.25, polish_cells=28, polish_rows=5,
        fills_gpu=True,
    ),
}
# Faint shapes are large and lie deep, so a polish needs fewer rows of each, and nothing is gained
# by looking inside the stack. What pays is many small rounds.
_FAINT_EFFORT = EFFORTS["balanced"]._replace(
    cost=1.6, window_cells=44, particles=6, steps=10, samples=7, swarms=2.8, reach=0.52,
    inserted=0, revisit=0, batch=0.63, winner_share=0.85, shortfall=0.3,
    instalments=12, rounds=13, turnover=0.09, first_rate=2.1, late_rate=0.4,
    polish=24, repolish=86, finish=55, polish_cells=21, polish_rows=2.7, final_detail=2.7,
    outline_rate=0.19, colour_rate=0.012, momentum=0.84, drop_at=(0.3, 0.5),
)
# fmt: on


def effort_for(settings: Settings, name: str | None = None) -> Effort:
    """The effort of this name, or else the settings' own, as it suits their look and count."""
    name, fewer = name or settings.effort, defaults.TRIANGLES / settings.count
    effort, palette = EFFORTS[name], settings.palette
    if palette and (settings.pen_order or (isinstance(palette, tuple) and len(palette) == 1)):
        effort = effort._replace(inserted=0)  # a new shape's depth is fixed, or does not matter
    if name != "balanced":
        return effort
    if settings.max_alpha <= _FAINT_EFFORT_UP_TO:
        return _faint(min(fewer, 1))
    # Few shapes are quick, and so get more rounds. Mixed ones need more.
    scale = min(max(fewer, 1), _MOST_SCALED)
    if len(settings.kinds) > 1:
        scale, effort = 4, effort._replace(swarms=1.3 * effort.swarms)
    elif settings.kinds[0] in defaults.STROKES:  # a thin one is lost among coarse cells
        effort = effort._replace(window_cells=56, shortfall=0.3)
    return effort._replace(rounds=round(scale * effort.rounds), cost=scale * effort.cost)


def _faint(fewer: float) -> Effort:
    """The more there are, the deeper they lie, and the less each round and each row adds."""
    effort, coarser = _FAINT_EFFORT, max(fewer, 0.25) ** 0.25
    return effort._replace(
        rounds=max(round(effort.rounds * fewer), 4),
        polish_cells=effort.polish_cells * coarser,
        polish_rows=effort.polish_rows * coarser**0.5,
        drops_large=fewer > 0.5,
    )
