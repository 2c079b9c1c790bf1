"""Revisit: run a swarm again on shapes already placed, each at its own depth."""

import numpy as np

from psolisa.backends.records import EDIT
from psolisa.search.protocols import Pause, Stage
from psolisa.styles.stack.climber import MAX_BATCH, StackClimber
from psolisa.styles.stack.efforts import Effort
from psolisa.styles.stack.swarm_windows import jobs_around


def revisit(climber: StackClimber, effort: Effort, count: int) -> Stage:
    queue = climber.rng.permutation(len(climber))[: climber.allowed(count)]
    total = len(queue)
    while len(queue):
        front = queue[: 4 * MAX_BATCH]
        starts = np.empty(len(front), EDIT)
        starts["depth"], starts["replaces"] = front, 1
        starts["shape"] = climber.draft.shapes[front]
        chosen = np.flatnonzero(climber.choose_disjoint(starts, MAX_BATCH, len(starts)) == 1)
        edits, _ = climber.propose(jobs_around(climber, effort, starts[chosen]), effort)
        # Shapes that have grown into each other go again, in a later batch.
        apart = climber.choose_disjoint(edits, len(edits), len(edits)) == 1
        climber.attempt(edits[apart])
        queue = np.delete(queue, chosen[apart])
        yield Pause(1 - len(queue) / total)
