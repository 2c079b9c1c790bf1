"""How strokes and dots are made, and how much work each --effort buys. Lengths are pen widths."""

from typing import NamedTuple

from psolisa.styles.ink.pen import PenRules
from psolisa.styles.ink.tone import Heightening


class Tool(NamedTuple):
    rules: PenRules
    heightening: Heightening
    straying: float  # the cost of running across the flow
    palest: float  # the least share of the paper that it covers evenly
    ink_per_mark: float  # in a typical drawing
    seconds_per_mark: float  # to plot, likewise
    surplus: float  # under a cap, this many times as many marks are made, and the best are kept


TOOLS = {
    "curve": Tool(
        PenRules(1.3, 0.55, 0.2, lift=0.25, line=0.02, bending=1, arc=3),
        Heightening(0.8, 1.2, 6, (0.22, 0.35), 0.15),
        straying=0.3,
        palest=0.16,
        ink_per_mark=50,
        seconds_per_mark=0.9,
        surplus=1.12,
    ),
    "circle": Tool(
        PenRules(1.0, 0.55, 0.15, lift=0.004),
        Heightening(0.5, 0.2, 0, (-1, 0), 0.1, fading=1),
        straying=0,
        palest=0.04,
        ink_per_mark=0.6,
        seconds_per_mark=0.26,
        surplus=1.03,
    ),
}


class InkEffort(NamedTuple):
    particles: int
    steps: int
    rounds: int  # at the final tone


EFFORTS = {"fast": InkEffort(3, 1, 2), "balanced": InkEffort(3, 2, 3), "best": InkEffort(4, 3, 14)}
