"""How much work each --effort buys, stage by stage. docs/performance.md has what each is worth."""

from typing import Any, NamedTuple

from psolisa import defaults
from psolisa.options.settings import Settings

_FAINT_EFFORT_UP_TO = 0.15  # an alpha limit
_MOST_SCALED = 2.5  # times the rounds, for few shapes


class Swarm(NamedTuple):
    window_cells: int  # across its window, at most
    particles: int
    steps: int
    samples: int  # random shapes that each particle tries first
    reach: float = 0.45  # half a window's side, as a share of a typical shape's


class Grow(NamedTuple):
    phases: int  # in which the first shapes are added
    polish_steps: int  # after each of those
    batch: float  # places in a batch, as a share of the shapes already there
    swarms: float  # that seek a new shape, for each of those places
    winner_share: float = 0.8  # of its batch's cutoff, that a new shape must gain
    may_skip: float = 0  # share of a phase or a round that is not worth another batch
    fills_gpu: bool = False  # with more swarms, so that its picture is no longer the CPU's


class Regrow(NamedTuple):
    rounds: int
    replaced: float  # share of the shapes, in each round
    polish_steps: int
    first_rate: float  # scales the learning rates of the first round's polish
    last_rate: float = 0.53
    inserted: float = 0.3  # share of a round's new shapes that are sought inside the stack
    revisited: float = 0.01  # share of the shapes, before the first round


class Polish(NamedTuple):
    cells: float  # across a typical shape, on the level that is polished
    rows: float  # that each step looks at, across a typical shape
    outline_rate: float = 0.15  # of the spacing between shapes
    colour_rate: float = 0.026
    momentum: float = 0.7  # Adam's decay of the mean slope
    drop_at: tuple[float, ...] = (0.15, 0.4)  # shares of a round's polish
    drops_large: bool = False  # sooner than their worth says, since others will cover for them


class Finish(NamedTuple):
    steps: int  # of polish, at the very end
    rate: float  # scales their learning rates
    detail: float = 1.85  # times the cells and rows


class Effort(NamedTuple):
    cost: float  # its time, in default runs
    swarm: Swarm
    grow: Grow
    regrow: Regrow
    polish: Polish
    finish: Finish

    def changing(self, stage: str, **knobs: Any) -> "Effort":
        return self._replace(**{stage: getattr(self, stage)._replace(**knobs)})


EFFORTS = {
    "fast": Effort(
        0.2,
        Swarm(window_cells=28, particles=7, steps=5, samples=6, reach=0.42),
        Grow(phases=4, polish_steps=17, batch=1.2, swarms=1.2, winner_share=0.5, may_skip=0.4),
        Regrow(rounds=0, replaced=0.15, polish_steps=30, first_rate=1),
        Polish(cells=11, rows=4.5),
        Finish(steps=23, rate=0.65),
    ),
    "balanced": Effort(
        1,
        Swarm(window_cells=39, particles=8, steps=8, samples=8),
        Grow(phases=4, polish_steps=55, batch=1, swarms=4, winner_share=0.6, may_skip=0.45),
        Regrow(rounds=5, replaced=0.14, polish_steps=65, first_rate=1.6),
        Polish(cells=20, rows=5),
        Finish(steps=28, rate=0.34),
    ),
    "best": Effort(
        11,
        Swarm(window_cells=48, particles=10, steps=12, samples=8),
        Grow(phases=10, polish_steps=120, batch=0.4, swarms=6, fills_gpu=True),
        Regrow(rounds=64, replaced=0.08, polish_steps=105, first_rate=1.8, revisited=0.05),
        Polish(cells=28, rows=5),
        Finish(steps=200, rate=0.25),
    ),
}
# Faint shapes are large and lie deep, so a polish needs fewer rows of each, and nothing is gained
# by looking inside the stack. What pays is many small rounds.
_FAINT_EFFORT = Effort(
    1.6,
    Swarm(window_cells=44, particles=6, steps=10, samples=7, reach=0.52),
    Grow(phases=12, polish_steps=24, batch=0.63, swarms=2.8, winner_share=0.85, may_skip=0.3),
    Regrow(13, 0.09, polish_steps=86, first_rate=2.1, last_rate=0.4, inserted=0, revisited=0),
    Polish(21, 2.7, outline_rate=0.19, colour_rate=0.012, momentum=0.84, drop_at=(0.3, 0.5)),
    Finish(steps=55, rate=0.34, detail=2.7),
)


def effort_for(settings: Settings, name: str | None = None) -> Effort:
    """The effort of this name, or else the settings' own, as it suits their look and count."""
    name, fewer = name or settings.effort, defaults.TRIANGLES / settings.count
    effort, palette = EFFORTS[name], settings.palette
    if palette and (settings.pen_order or (isinstance(palette, tuple) and len(palette) == 1)):
        effort = effort.changing("regrow", inserted=0)  # a new shape's depth is fixed, or no matter
    if name != "balanced":
        return effort
    if settings.max_alpha <= _FAINT_EFFORT_UP_TO:
        return _faint(min(fewer, 1))
    # Few shapes are quick, and so get more rounds. Mixed ones need more.
    scale = min(max(fewer, 1), _MOST_SCALED)
    if len(settings.kinds) > 1:
        scale, effort = 4, effort.changing("grow", swarms=1.3 * effort.grow.swarms)
    elif settings.kinds[0] in defaults.STROKES:  # a thin one is lost among coarse cells
        effort = effort.changing("swarm", window_cells=56).changing("grow", may_skip=0.3)
    effort = effort.changing("regrow", rounds=round(scale * effort.regrow.rounds))
    return effort._replace(cost=scale * effort.cost)


def _faint(fewer: float) -> Effort:
    """The more there are, the deeper they lie, and the less each round and each row adds."""
    effort, coarser = _FAINT_EFFORT, max(fewer, 0.25) ** 0.25
    cells, rows = effort.polish.cells * coarser, effort.polish.rows * coarser**0.5
    effort = effort.changing("polish", cells=cells, rows=rows, drops_large=fewer > 0.5)
    return effort.changing("regrow", rounds=max(round(effort.regrow.rounds * fewer), 4))
