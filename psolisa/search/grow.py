"""Grow: add triangles, a batch of separate ones at a time."""

import math

import numpy as np

from psolisa.backends.records import EDIT
from psolisa.search.climber import MAX_BATCH, Climber, Stage
from psolisa.search.efforts import X
from psolisa.search.windows import bounds, fresh_jobs, jobs_around

_PATIENCE = 12  # batches that may find nothing before the picture counts as finished


def grow(climber: Climber, total: int) -> Stage:
    effort, first = climber.effort, len(climber)
    # Runners-up wait for the next batch. Those that a winner overlapped get another swarm first.
    waiting, stale = np.empty(0, EDIT), np.empty(0, EDIT)
    waiting_gains = np.empty(0, np.float32)
    side = _typical_side(climber)
    failures = 0
    while failures < _PATIENCE:
        batch = min(math.ceil(effort.batch * (len(climber) + 1)), MAX_BATCH // 4)
        wanted = climber.allowed(min(batch, total - len(climber)))
        if wanted <= 0:
            return
        swarms = math.ceil(effort.swarms * (wanted + X.get("extra", 1) + 2 * failures))
        # After a failure, any size may be the one that still helps.
        guess = side * 4 ** climber.random.uniform(-1, 1) if failures else side
        jobs = [fresh_jobs(climber, swarms, guess), jobs_around(climber, stale[:math.ceil(X.get("stale", 1) * batch)])]
        edits, gains = climber.propose(np.concatenate(jobs))

        edits, gains = np.concatenate([edits, waiting]), np.concatenate([gains, waiting_gains])
        order = np.argsort(-gains, kind="stable")[: X.get("pool", 6) * batch + 4]
        edits, gains = edits[order], gains[order]
        eligible = np.count_nonzero(gains >= X.get("elig", 0.7) * gains[:wanted][-1])
        marks = climber.choose_apart(edits, wanted, max(1, int(eligible)))
        winners = edits[marks == 1]
        winners = winners[climber.attempt(winners, refusals_count=False)]

        edits["depth"] += np.searchsorted(np.sort(winners["depth"]), edits["depth"], "right")
        waiting, waiting_gains, stale = edits[marks == 0], gains[marks == 0], edits[marks == -1]
        failures = 0 if len(winners) else failures + 1
        if len(winners):
            low, high = bounds(winners["triangle"])
            side *= (_geometric_mean((high - low).max(axis=1)) / side) ** (len(winners) / (len(winners) + 8))
        yield (len(climber) - first) / (total - first)


def _typical_side(climber: Climber) -> float:
    """The likely size of the next triangle, judged by the top of the stack."""
    if not len(climber):
        return max(climber.target.sizes[0]) * 0.8
    low, high = bounds(climber.draft.triangles[-(8 + len(climber) // 4) :])
    return _geometric_mean((high - low).max(axis=1))


def _geometric_mean(sides: np.typing.NDArray[np.floating]) -> float:
    return float(np.exp(np.log(np.maximum(sides, 1)).mean()))
