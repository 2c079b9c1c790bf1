"""What a study is given, and the swarm that the landscape studies share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from psolisa.lab.functions import MODES, Doubles, Roughness, landscape
from psolisa.lab.runs import batch_runner, check_size, make_batch, run_keys
from psolisa.swarm.rules import make_rules
from psolisa.swarm.trials import Outcome

T = TypeVar("T")


@dataclass(frozen=True)
class Setup:
    runs: int
    steps: int
    seed: int
    threads: int
    backend: str
    image: Path | None
    progress: Callable[[float, str], None]

    def each(self, settings: Sequence[T]) -> Iterator[T]:
        """Go through a study's settings, moving the progress bar."""
        for index, setting in enumerate(settings):
            self.progress(index / len(settings), f"setting {index + 1} of {len(settings)}")
            yield setting

    def landscapes(
        self, count: int, dimensions: int, roughness: Roughness | None = None
    ) -> Doubles:
        """The same arguments give the same landscapes, so that settings compare in pairs."""
        check_size(count * (dimensions + 1) * MODES)
        rng = np.random.default_rng(self.seed)
        return np.array([landscape(rng, dimensions, roughness) for _ in range(count)])

    def climb(self, tables: Doubles, *, trail: bool = False, **options: Any) -> Outcome:
        """Fly Ding and Robb's swarm `runs` times, on one landscape or on one each."""
        usual: dict[str, Any] = {"particles": 32, "neighbours": 8, "steps": self.steps}
        rules = make_rules("damped", **(usual | options))
        dimensions, keys = tables.shape[-1] // MODES - 1, run_keys(self.seed, self.runs)
        batch = make_batch(rules, "fractal", dimensions, tables, keys, trail=trail)
        return batch_runner(self.backend)(batch, threads=self.threads, progress=lambda done: None)

    def heights(self, tables: Doubles, **options: Any) -> Doubles:
        """The height that each run reached."""
        return -self.climb(tables, **options).values
