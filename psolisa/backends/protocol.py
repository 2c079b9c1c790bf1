"""What the search asks of a back end."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Floats, Records, Style, Tactics


class Backend(Protocol):
    """Holds a target and a stack of triangles. Questions come in batches, as a GPU needs."""

    name: str

    def show(self, triangles: Floats, background: Floats) -> None:
        """Set the stack, bottom first, that the other methods refer to."""

    def propose(self, jobs: Records, style: Style, tactics: Tactics) -> Records:
        """Run a swarm for each JOB, and return what each FOUND."""

    def gains(self, edits: Records) -> NDArray[np.float64]:
        """How much each EDIT, made alone, would lower the exact error."""

    def errors(self, level: int) -> Floats:
        """The weighted squared error in each 8 x 8 tile of a pyramid level."""

    def close(self) -> None:
        """Release threads or device memory."""
