"""The order of a mosaic's work: place the cells, then add too many and drop the least useful."""

import itertools
import math
import time
from collections.abc import Iterator

from psolisa.options.settings import Settings
from psolisa.search.protocols import Pause, Stage, as_part
from psolisa.styles.cells.climber import CellClimber, CellDraft

_MOST_SITES = 4  # for each cell that is asked for, with a cut-out's holes
_GROWTH = 0.3
# Sites that huddle leave vast cells, in which a new one only does harm. So while they are being
# placed, they are pulled towards the middles of their cells.
_PULL = 0.3
_LEAST_SURPLUS = 0.05  # the last round's, and the share of the cells that a round counts as steps
_MANY = 2000  # cells. With more, each gets fewer rounds, since it is only a few pixels
_SETTLING_PIXELS = 400
_SHOWN_EVERY = 4  # rounds


def cell_schedule(climber: CellClimber, settings: Settings, began: float) -> Stage:
    total, done = settings.count, 0.15
    yield from as_part(_place(climber, total), 0, done)
    rounds = max(2, round(climber.effort.rounds * min(1, math.sqrt(_MANY / total))))
    endless = settings.time_limit or settings.iterations
    deadline, took = began + 0.9 * (settings.time_limit or math.inf), 0.0
    for number in itertools.count() if endless else range(rounds):
        now = time.perf_counter()
        if climber.steps >= climber.budget or not len(climber) or now + 2 * took > deadline:
            break
        left = 1 - number % rounds / (rounds - 1)
        for _ in refine(climber, total, max(climber.effort.surplus * left * left, _LEAST_SURPLUS)):
            yield Pause(done)
        if number % _SHOWN_EVERY == 0 or not left:
            _offer(climber, total)
        climber.count_steps(math.ceil(_LEAST_SURPLUS * total))
        done, took = min(0.9, done + 0.75 / rounds), time.perf_counter() - now
        yield Pause(done)
    yield from as_part(_settle(climber, total), done, 1)


def grow(climber: CellClimber, total: int) -> Iterator[None]:
    """With a pause after each pass."""
    while len(climber) < total and len(climber.mosaic.sites) < _MOST_SITES * total + 64:
        if not climber.add(min(total - len(climber), max(1, int(_GROWTH * len(climber))))):
            return
        yield


def refine(climber: CellClimber, total: int, surplus: float) -> Iterator[None]:
    steps, rate = climber.effort.steps, climber.effort.rate
    yield from grow(climber, total + max(2, math.ceil(surplus * total)))
    climber.polish(steps // 2, (rate, rate / 2))
    yield
    while climber.prune(total):
        climber.polish(1, (rate / 2, rate / 2))
        yield
    climber.mosaic.resolve(climber.effort.pixels)
    climber.polish(steps // 2, (rate, rate / 3))


def _place(climber: CellClimber, total: int) -> Stage:
    placed, rate = len(climber), climber.effort.rate
    goal = int(min(total, placed + climber.budget))
    for _ in grow(climber, goal):
        climber.polish(3, (rate, rate), _PULL)
        climber.fit_count(min(len(climber), goal))
        climber.draft = climber.measure()
        climber.count_steps(max(0, len(climber) - placed))
        placed = max(placed, len(climber))
        yield Pause(len(climber) / total)


def _settle(climber: CellClimber, total: int) -> Stage:
    """Small moves of the best mosaic, on a finer level."""
    climber.mosaic.load((climber.draft.sites * climber.units).clip(0, climber.mosaic.rules.frame))
    climber.mosaic.resolve(_SETTLING_PIXELS)
    for done, rates in enumerate(((0.03, 0.015), (0.015, 0.002))):
        climber.polish(climber.effort.steps, rates)
        yield Pause(done / 2)
    _offer(climber, total if climber.steps < climber.budget else max(len(climber.draft), 1))
    yield Pause(1)


def _offer(climber: CellClimber, total: int) -> None:
    """Show the mosaic if it is the best so far."""

    def rank(draft: CellDraft) -> tuple[int, int, float]:
        return abs(total - len(draft)), draft.violations, draft.error

    climber.mend()
    climber.fit_count(total)
    climber.draft = min(climber.draft, climber.measure(), key=rank)
