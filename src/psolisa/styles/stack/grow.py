"""Grow: add shapes, in batches whose members share no pixel."""

import math
import time

import numpy as np

from psolisa.backends.records import EDIT, Floats, Records, measure
from psolisa.scene.kernel_rows import PARAMETERS, kinds_of
from psolisa.search.protocols import Pause, Stage
from psolisa.styles.stack.climber import MAX_BATCH, StackClimber
from psolisa.styles.stack.efforts import Effort
from psolisa.styles.stack.swarm_windows import jobs_around, jobs_for_new_shapes

_PATIENCE = 12  # batches that may find nothing before the picture counts as finished
# A batch's cutoff is the gain of the last candidate that would win if none overlapped.
_GIVE_UP_SHARE = 0.9  # of the previous cutoff, that a swarm must be on course for
_MIN_PASS_RATE = 0.8  # of winners in the exact check, for the estimates to stay in use
_RUNNERS_UP = 6  # kept for each place in a batch
_FREEDOM_BONUS = 0.5  # polish adds more to a kind with more free parameters, by this power of them


def grow(
    climber: StackClimber,
    effort: Effort,
    total: int,
    inserted: float = 0,
    deadline: float = math.inf,
    *,
    roughly: bool = False,
) -> Stage:
    """Add shapes on top of the stack, and a share `inserted` of them at random depths.

    Where `roughly` this many will do, the last few get no batch of their own.
    """
    first, growth = len(climber), _Growth(climber, effort, inserted)
    enough = total - roughly * effort.grow.may_skip * (total - first)
    while len(climber) < enough and growth.failures < _PATIENCE and time.perf_counter() < deadline:
        batch = min(math.ceil(effort.grow.batch * (len(climber) + 1)), MAX_BATCH // 2)
        if (wanted := climber.allowed(min(batch, total - len(climber)))) <= 0:
            return
        growth.add_winners(*growth.ranked_candidates(batch, wanted), wanted)
        yield Pause((len(climber) - first) / (total - first))


class _Growth:
    """What one batch hands on to the next."""

    def __init__(self, climber: StackClimber, effort: Effort, inserted: float) -> None:
        self._climber, self._effort, self._inserted = climber, effort, inserted
        self.failures, self._cutoff, self._exact_gains = 0, 0.0, climber.constraints.pen_order
        # Runners-up compete again as they are. Those that a winner overlapped get a swarm first.
        self._runners_up = np.empty(0, EDIT), np.empty(0, np.float32)
        self._overlapped = np.empty(0, EDIT)
        recent = climber.draft.shapes[-(8 + len(climber) // 4) :]
        side = _typical_side(recent) if len(climber) else 0.8 * max(climber.target.sizes[0])
        most = climber.constraints.shape_rules.max_size
        self._side = min(side, most or side)  # expected of a shape

    def ranked_candidates(self, batch: int, wanted: int) -> tuple[Records, Floats]:
        """Edits and their gains, best first, from new swarms and the runners-up."""
        climber, effort = self._climber, self._effort
        # The first shapes get no bonus, since a simple one may match a drawing exactly.
        freedom = PARAMETERS / PARAMETERS[climber.constraints.kinds].max()
        bonus = freedom ** (_FREEDOM_BONUS * min(1, len(climber) / 100))
        new = self._new_jobs(wanted)
        if not self.failures and not self._exact_gains:
            new["min_gain"] = _GIVE_UP_SHARE * self._cutoff / bonus[kinds_of(new["start"]["shape"])]
        jobs = np.concatenate([new, jobs_around(climber, effort, self._overlapped[:batch])])
        edits, gains = climber.propose(jobs, effort, self._exact_gains)
        gains = np.concatenate([gains * bonus[kinds_of(edits["shape"])], self._runners_up[1]])
        order = np.argsort(-gains, kind="stable")[: _RUNNERS_UP * (batch + 1)]
        return np.concatenate([edits, self._runners_up[0]])[order], gains[order]

    def add_winners(self, edits: Records, gains: Floats, wanted: int) -> None:
        cutoff = gains[:wanted][-1]
        eligible = int(np.count_nonzero(gains >= self._effort.grow.winner_share * cutoff))
        marks = self._climber.choose_disjoint(edits, wanted, max(1, eligible))
        kept = self._climber.attempt(edits[marks == 1], refusals_count=False)
        winners = edits[marks == 1][kept]
        # Along crisp edges the estimates mislead, and would crowd out the shapes that do help.
        self._exact_gains |= bool(kept.mean() < _MIN_PASS_RATE)
        self._cutoff = max(0.0, float(cutoff))
        edits["depth"] += np.searchsorted(np.sort(winners["depth"]), edits["depth"], "right")
        self._runners_up = edits[marks == 0], gains[marks == 0]
        self._overlapped = edits[marks == -1]
        self.failures = 0 if len(winners) else self.failures + 1
        if len(winners):
            weight = len(winners) / (len(winners) + 8)
            self._side *= (_typical_side(winners["shape"]) / self._side) ** weight

    def _new_jobs(self, wanted: int) -> Records:
        climber, effort = self._climber, self._effort
        count = math.ceil(effort.grow.swarms * (wanted + 2 + 2 * self.failures))
        if effort.grow.fills_gpu:
            count = max(count, min(climber.backend.parallel_swarms, 3 * count))
        # After a failure, any size may be the one that still helps.
        side = self._side * 4 ** (2 * climber.rng.random() - 1) if self.failures else self._side
        return jobs_for_new_shapes(climber, effort, count, side, self._inserted)


def _typical_side(shapes: Floats) -> float:
    boxes = measure(shapes)
    sides = (boxes["high"] - boxes["low"]).max(axis=1)
    return math.exp(np.log(np.maximum(sides, 1), dtype=float).mean())
