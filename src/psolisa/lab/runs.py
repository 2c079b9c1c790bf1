"""Many runs of one swarm on one test function: the only way the lab reaches a back end."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import UsageError, check_choice, check_integer
from psolisa.lab.functions import Doubles
from psolisa.native import kernels
from psolisa.swarm.rules import MAX_EVALUATIONS, Rules, check_options, make_rules
from psolisa.swarm.trials import Batch, Outcome

Options = Mapping[str, Any]
BACKENDS = ("cpu", "cuda")
MAX_RUNS = 10_000
MAX_NUMBERS = 2**27  # in the tables and trails of one batch
MAX_SAMPLES = 1000  # on one convergence curve
_BRIEF_WORK = 10_000_000  # a small fraction of a second


class BatchRunner(Protocol):
    def __call__(
        self, batch: Batch, *, threads: int, progress: Callable[[int], None]
    ) -> Outcome: ...


def budgeted_rules(motion: str, particles: int, evaluations: int, options: Options) -> Rules:
    """Rules that spend as many whole steps as the budget allows."""
    check_options(motion, options)
    check_integer("evaluations", evaluations, 1, MAX_EVALUATIONS)
    round_size = _round_size(motion, check_integer("particles", particles, 1))
    if evaluations < round_size:
        raise UsageError(
            f"{evaluations:,} evaluations are too few for the {particles:,} particles of {motion}. "
            "Allow more evaluations, or use fewer particles."
        )
    return make_rules(motion, particles=particles, steps=evaluations // round_size - 1, **options)


def _round_size(motion: str, particles: int) -> int:
    """TRIBES varies in size, so its budget is counted in single evaluations."""
    return 1 if motion == "tribes" else particles


def check_size(numbers: int) -> None:
    if numbers > MAX_NUMBERS:
        raise UsageError(
            f"these runs would hold {numbers:,} numbers, past the limit of {MAX_NUMBERS:,}. "
            "Use fewer runs, steps or dimensions."
        )


def make_batch(
    rules: Rules,
    function: str,
    dimensions: int,
    tables: Doubles,
    keys: NDArray[np.uint32],
    *,
    trail: bool = False,
) -> Batch:
    """`tables` is one table for all the runs, or one for each."""
    rules.storage(dimensions)
    round_size, rounds = _round_size(rules.motion, rules.particles), rules.steps + 1
    evaluations = check_integer("evaluations", rounds * round_size, 1, MAX_EVALUATIONS)
    check_size(len(keys) * (tables.shape[-1] + trail * evaluations * dimensions))
    stride = round_size * -(-rounds // MAX_SAMPLES)
    tables = np.ascontiguousarray(np.broadcast_to(tables, (len(keys), tables.shape[-1])))
    return Batch(rules, function, dimensions, evaluations, stride, tables, keys, trail)


def run_keys(seed: int, runs: int) -> NDArray[np.uint32]:
    return np.random.SeedSequence(seed).generate_state(runs).astype(np.uint32)


def run_batch(batch: Batch, *, threads: int, progress: Callable[[int], None]) -> Outcome:
    """Run a batch on the CPU, calling `progress(runs finished)` from the calling thread."""
    native, outcome, trial = kernels(), batch.blank_outcome(), batch.trial
    stop = np.zeros(1, np.int32)

    def run(i: int) -> None:
        rows = (array[i] for array in outcome)
        native.run_trial(
            batch.rules.record, trial, batch.tables[i], int(batch.keys[i]), *rows, stop
        )

    # A lone worker thread is worth waking only to leave this one free to hear Ctrl-C.
    work = batch.evaluations * (batch.tables.shape[1] + batch.rules.particles)
    if threads == 1 and work < _BRIEF_WORK:
        for i in range(len(batch.keys)):
            run(i)
            progress(i + 1)
        return outcome

    pool = ThreadPoolExecutor(threads)
    try:
        for done, future in enumerate([pool.submit(run, i) for i in range(len(batch.keys))], 1):
            while True:
                try:
                    future.result(timeout=0.2)  # an endless wait would not hear Ctrl-C on Windows
                    break
                except TimeoutError:
                    continue
            progress(done)
    finally:
        stop[0] = 1
        pool.shutdown(cancel_futures=True)
    return outcome


def batch_runner(backend: str) -> BatchRunner:
    if check_choice("backend", backend, BACKENDS) == "cpu":
        return run_batch
    from psolisa.backends.cuda.functions import run_batch as run_on_gpu

    return run_on_gpu
