"""Grow: add shapes, a batch of separate ones at a time."""

import math

import numpy as np

from psolisa.backends.records import EDIT, Floats, measure
from psolisa.scene.rows import FREEDOM, kinds_of
from psolisa.search.climber import MAX_BATCH, Climber, Stage
from psolisa.search.windows import fresh_jobs, jobs_around

_PATIENCE = 12  # batches that may find nothing before the picture counts as finished
# A batch's bar is the gain of the last candidate that would win if none overlapped.
_GOOD_ENOUGH = 0.8  # share of the bar that a winner needs
_HOPEFUL = 0.9  # share of the previous bar that a swarm must be on course for
_TRUSTED = 0.8  # share of the winners that must pass the exact check
_RUNNERS_UP = 6  # kept for each place in a batch
_PROMISE = 0.5  # polish adds more to a kind with more freedom, by this power of it


def grow(climber: Climber, total: int, sunk: float = 0) -> Stage:
    """Add shapes on top of the stack, and a share `sunk` of them at random depths."""
    effort, first = climber.effort, len(climber)
    # Runners-up wait for the next batch. Those that a winner overlapped get another swarm first.
    waiting, waiting_gains, stale = np.empty(0, EDIT), np.empty(0, np.float32), np.empty(0, EDIT)
    # Windows are sized after the latest shapes.
    recent = climber.draft.shapes[-(8 + first // 4) :]
    side = _typical_side(recent) if first else 0.8 * max(climber.target.sizes[0])
    side = min(side, climber.look.style.max_size or side)
    freedom = FREEDOM / FREEDOM[climber.look.kinds].max()
    failures, wary, bar = 0, False, 0.0
    while failures < _PATIENCE:
        batch = min(math.ceil(effort.batch * (len(climber) + 1)), MAX_BATCH // 2)
        wanted = climber.allowed(min(batch, total - len(climber)))
        if wanted <= 0 or not climber.has_time():
            return
        swarms = math.ceil(effort.swarms * (wanted + 2 + 2 * failures))
        if effort.fills_gpu:
            swarms = max(swarms, min(climber.backend.width, 3 * swarms))
        # After a failure, any size may be the one that still helps.
        guess = side * 4 ** (2 * climber.dice.share() - 1) if failures else side
        fresh = fresh_jobs(climber, swarms, guess, sunk)
        # The first shapes are taken as they are, since one may be the very thing in a drawing.
        promise = freedom ** (_PROMISE * min(1, len(climber) / 100))
        if not failures and not wary:
            fresh["bar"] = _HOPEFUL * bar / promise[kinds_of(fresh["start"]["shape"])]
        jobs = np.concatenate([fresh, jobs_around(climber, stale[:batch])])
        edits, gains = climber.propose(jobs, exact=wary)
        gains = gains * promise[kinds_of(edits["shape"])]
        edits, gains = np.concatenate([edits, waiting]), np.concatenate([gains, waiting_gains])
        order = np.argsort(-gains, kind="stable")[: _RUNNERS_UP * (batch + 1)]
        edits, gains = edits[order], gains[order]
        eligible = int(np.count_nonzero(gains >= _GOOD_ENOUGH * gains[:wanted][-1]))
        bar = max(0.0, float(gains[:wanted][-1]))
        marks = climber.choose_apart(edits, wanted, max(1, eligible))
        kept = climber.attempt(edits[marks == 1], refusals_count=False)
        winners = edits[marks == 1][kept]
        # Along crisp edges the estimates mislead, and would crowd out the shapes that do help.
        wary = wary or bool(kept.mean() < _TRUSTED)

        edits["depth"] += np.searchsorted(np.sort(winners["depth"]), edits["depth"], "right")
        waiting, waiting_gains, stale = edits[marks == 0], gains[marks == 0], edits[marks == -1]
        failures = 0 if len(winners) else failures + 1
        if len(winners):
            trust = len(winners) / (len(winners) + 8)
            side *= (_typical_side(winners["shape"]) / side) ** trust
        yield (len(climber) - first) / (total - first)


def _typical_side(shapes: Floats) -> float:
    boxes = measure(shapes)
    sides = (boxes["high"] - boxes["low"]).max(axis=1)
    return math.exp(np.log(np.maximum(sides, 1), dtype=float).mean())
