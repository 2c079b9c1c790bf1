"""The order of a mesh's work: grow it, refine it in rounds, and settle it.

Splitting alone leaves vertices where an early, coarse mesh wanted them. So each round adds far too
many facets and then removes those that matter least.
"""

import itertools
import math
import time
from collections.abc import Iterator

from psolisa.options.settings import Settings
from psolisa.search.protocols import Pause, Stage, as_part
from psolisa.styles.mesh.climber import MeshClimber
from psolisa.styles.mesh.current_draft import MeshDraft

_GROWTH, _SURPLUS_GROWTH = 0.3, 1  # share of the facets that one pass adds
_MOST_HOLES = 8  # for each facet that is wanted
_LEAST_SURPLUS = 0.12  # the last round's, and the share of the facets that a round counts as steps
_MOST_SURPLUS_FACETS = 6_000  # a large mesh gains little from more than the least
_HEAT = 1.0  # in the first round. It falls to 0.
WIDE, NARROW = 0.25, 0.08  # how far swarms start from a vertex, as shares of its edges
_SETTLING = (0.15, 0.1, 0.06, 0.04, 0.03)
_SETTLING_CELLS = 600


def mesh_schedule(climber: MeshClimber, settings: Settings, began: float) -> Stage:
    total, start = settings.count, time.perf_counter()
    yield from as_part(_place(climber, total), 0, 0.1)
    if settings.time_limit:
        placing = max(time.perf_counter() - start, 1e-4 * total)
        rounds = _rounds_until(climber, total, placing, began + 0.95 * settings.time_limit)
    else:
        rounds = _rounds(climber, total, repeat=bool(settings.iterations))
    done = 0.1
    for surplus, heat in rounds:
        if climber.steps >= climber.budget or not len(climber):
            break
        end = done + (0.95 - done) * min(0.6, 2 / climber.effort.rounds)
        yield from as_part(_refine(climber, total, surplus, heat), done, end)
        done = end
    yield from as_part(_settle(climber, total), done, 1)


def grow(climber: MeshClimber, total: int, rate: float, *, force: bool = False) -> Iterator[None]:
    """Split until there are `total` facets or one fewer, with a pause after each pass."""
    while len(climber) < total - 1 and len(climber.mesh.facets) < _MOST_HOLES * total + 64:
        if not climber.split(
            min(total - len(climber), max(2, int(rate * len(climber)))), force=force
        ):
            return
        yield


def _place(climber: MeshClimber, total: int) -> Stage:
    placed = len(climber)
    goal = int(min(total, placed + climber.budget))
    for _ in grow(climber, goal, _GROWTH, force=not climber.fitness.rules.min_size):
        climber.resolve(climber.effort.cells)
        climber.flip()
        climber.relax(WIDE)
        fit_count(climber, goal, len(climber))
        climber.draft = climber.measure()
        climber.count_steps(max(0, len(climber) - placed))
        placed = max(placed, len(climber))
        yield Pause(len(climber) / total)
    if goal < total:  # a last step alone could not add a pair of facets
        climber.count_steps(total)
        yield Pause(1)


def _rounds(climber: MeshClimber, total: int, *, repeat: bool) -> Iterator[tuple[float, float]]:
    """Each one's surplus and heat."""
    effort = climber.effort
    surplus = max(min(effort.surplus, _MOST_SURPLUS_FACETS / total), _LEAST_SURPLUS)
    plan = []
    for left in reversed(range(effort.rounds)):
        share = left / (effort.rounds - 1)
        plan.append(
            (_LEAST_SURPLUS + (surplus - _LEAST_SURPLUS) * share * share * share, _HEAT * share)
        )
    return itertools.cycle(plan) if repeat else iter(plan)


def _rounds_until(
    climber: MeshClimber, total: int, placing: float, deadline: float
) -> Iterator[tuple[float, float]]:
    """As many as fit, each cut to fit. `placing` is how long the first facets took."""
    pace = 3 * placing  # seconds for each unit of surplus
    for surplus, heat in _rounds(climber, total, repeat=True):
        now = time.perf_counter()
        surplus = min(surplus, 0.8 * (deadline - 0.5 * placing - now) / pace)
        if surplus < _LEAST_SURPLUS / 4:
            return
        yield surplus, heat
        pace = (time.perf_counter() - now) / max(surplus, _LEAST_SURPLUS)


def _refine(climber: MeshClimber, total: int, surplus: float, heat: float) -> Stage:
    effort, most = climber.effort, total + max(4, math.ceil(surplus * total))
    for _ in grow(climber, most, _SURPLUS_GROWTH):
        climber.resolve(effort.cells)
        climber.flip(heat)
        climber.relax(WIDE, heat)
        yield Pause(0.3 * len(climber) / most)
    while climber.prune(total, heat):
        yield Pause(0.9 - 0.6 * (len(climber) - total) / (most - total))
    climber.resolve(effort.cells)
    for sweep in range(effort.sweeps):
        climber.relax(NARROW if sweep % 2 else WIDE)
        yield Pause(0.9)
    _offer(climber, total)
    climber.count_steps(math.ceil(_LEAST_SURPLUS * total))
    yield Pause(1)


def _settle(climber: MeshClimber, total: int) -> Stage:
    """Small moves of the best mesh, on a finer level."""
    climber.adopt(climber.draft.mesh)
    climber.resolve(_SETTLING_CELLS)
    for done, reach in enumerate(_SETTLING):
        climber.relax(reach)
        yield Pause(done / len(_SETTLING))
    _offer(climber, total)
    yield Pause(1)


def _offer(climber: MeshClimber, total: int) -> None:
    """Show the mesh if it is the best so far."""

    def rank(draft: MeshDraft) -> tuple[int, int, float]:
        return max(0, total - 1 - len(draft)), draft.violations, draft.error

    fit_count(climber, total, len(climber.draft))
    climber.draft = min(climber.draft, climber.measure(), key=rank)


def fit_count(climber: MeshClimber, most: int, least: int) -> None:
    """On a cut-out's outline, any move can turn a facet into a hole, or a hole into a facet."""
    for tries_left in reversed(range(8)):
        while len(climber) > most and climber.collapse(len(climber) - most):
            pass
        enough = len(climber) >= min(least, most - 1)
        if enough or not tries_left or not climber.split(most - len(climber)):
            return
