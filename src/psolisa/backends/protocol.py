"""What the search asks of a back end."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Floats, Polished, Records, ShapeRules, SwarmSettings


class Backend(Protocol):
    """Holds a target and a stack of shapes. Requests come in batches, as a GPU needs."""

    name: str
    parallel_swarms: int  # how many swarms can run at once for the price of one

    def load(self, shapes: Floats, background: Floats) -> None:
        """Set the stack, bottom first, that the other methods refer to."""

    def propose(self, jobs: Records, shape_rules: ShapeRules, settings: SwarmSettings) -> Records:
        """Run a swarm for each JOB, and return its PROPOSAL."""

    def gains(self, edits: Records) -> NDArray[np.float64]:
        """How much each EDIT, made alone, would lower the exact error.

        A row for each: the fall in the weighted error, and then in the unweighted one.
        """

    def errors(self, level: int, weighted: bool = True) -> Floats:
        """The squared error in each 8 x 8 tile of a level. Unweighted suits level 0 only."""

    def worth(self, level: int) -> Floats:
        """How much the error on a pyramid level would rise without each shape."""

    def begin_polish(self, outline_rates: Floats, shape_rules: ShapeRules) -> None:
        """Start a descent from the stack. `outline_rates` has each shape's rate for its outline."""

    def polish(self, steps: Records) -> None:
        """Take some STEPs, or queue them. Only `wait` and `polished` may come between."""

    def wait(self) -> None:
        """Return once no step is queued."""

    def polished(self) -> Polished:
        """Where the steps so far have led."""

    def close(self) -> None:
        """Release threads or device memory."""
