"""The benchmark's runs of `auto`. Python chooses its phases, so no back end can fly it whole."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import check_integer
from psolisa.lab.functions import Doubles, evaluate
from psolisa.lab.runs import MAX_SAMPLES
from psolisa.swarm.ask_tell import Swarm
from psolisa.swarm.rules import MAX_EVALUATIONS, check_options
from psolisa.swarm.trials import DOMAINS


class AutoRuns:
    """Runs of `minimize`'s default on one test function. The arguments are checked at once."""

    def __init__(
        self,
        function: str,
        dimensions: int,
        evaluations: int,
        particles: int | None,
        options: Mapping[str, Any],
    ) -> None:
        check_options("constricted", options)  # `auto` takes the same ones
        check_integer("evaluations", evaluations, 1, MAX_EVALUATIONS)
        self.particles, self._function = particles, function
        self._bounds = [DOMAINS[function]] * dimensions
        self._settings = {**options, "particles": particles, "max_evaluations": evaluations}
        Swarm(self._bounds, **self._settings)
        samples = min(evaluations, MAX_SAMPLES)
        self.spent = np.arange(1, samples + 1, dtype=np.int64) * evaluations // samples

    def curves(
        self, tables: Doubles, keys: NDArray[np.uint32], progress: Callable[[int], None]
    ) -> Doubles:
        """For each run, its best value after each count in `spent`."""
        least = np.full((len(keys), len(self.spent)), np.inf)  # within each stretch
        for run, (table, key) in enumerate(zip(tables, keys, strict=True)):
            swarm, used = Swarm(self._bounds, seed=int(key), **self._settings), 0
            while not swarm.done:
                values = evaluate(self._function, table, swarm.ask())
                swarm.tell(values)
                stretches = self.spent.searchsorted(np.arange(used + 1, used + len(values) + 1))
                np.fmin.at(least[run], stretches, values)
                used += len(values)
            progress(run + 1)
        return np.minimum.accumulate(least, axis=1)
