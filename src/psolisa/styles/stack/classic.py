"""The algorithm of Ding and Robb (2009): one random triangle at a time, from a blind start."""

import numpy as np

from psolisa.search.protocols import Pause, Stage
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.efforts import Effort
from psolisa.styles.stack.swarm_windows import jobs_in

STEPS_PER_TRIANGLE = 4  # the paper runs 2000 steps for 500 triangles
_CELLS = 128


def classic(climber: StackClimber, effort: Effort, total: int) -> Stage:
    """Step i works on one of the first i / 2 places in the stack, each blank until it is filled."""
    filled = np.arange(total) < len(climber)
    head_start = 2 * len(climber)
    frame = np.zeros((1, 2)), np.array([climber.target.sizes[0]], float)
    steps = int(climber.budget) if climber.budget < np.inf else STEPS_PER_TRIANGLE * total
    for step in range(steps):
        open_places = min((head_start + step) // 2 + 1, total)
        blank = np.flatnonzero(~filled)
        place = climber.rng.integer_below(open_places)
        # Chance alone leaves some places blank, so they go first once the steps run short.
        if 0 < len(blank) <= steps - step <= 2 * len(blank):
            place = int(blank[climber.rng.integer_below(len(blank))])
        start = climber.blank_edits(1)
        start["depth"], start["replaces"] = filled[:place].sum(), filled[place]
        if filled[place]:
            start["shape"] = climber.draft.shapes[start["depth"]]
        edits, _ = climber.propose(jobs_in(climber.target, start, *frame, _CELLS), effort)
        filled[place] |= climber.attempt(edits)[0]
        yield Pause((step + 1) / steps)
