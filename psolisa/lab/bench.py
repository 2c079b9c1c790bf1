"""The benchmark: motions against test functions, beside the published results."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from psolisa.errors import UsageError, check_choice, check_integer
from psolisa.lab.functions import MODES, Doubles, instance
from psolisa.lab.output import Row, finite
from psolisa.lab.runs import MAX_RUNS, batch_runner, check_size, make_batch, plan, run_keys
from psolisa.limits import MAX_THREADS
from psolisa.swarm.rules import MOTIONS, Rules, default_options, usual_particles
from psolisa.swarm.trials import FUNCTIONS, Batch

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_DIMENSIONS = 100_000

# Means in 30 dimensions after 20,000 evaluations, in the order of FUNCTIONS. The first two rows
# are from Monson and Seppi 2004, the last from Ji, Zhang, Tong and Yang 2008.
_PUBLISHED = {
    "constricted": (370.041, 4346.714, 2.61e7, 13.865, 106.550),
    "kalman": (4.723, 4.609, 3280, 0.996, 53.293),
    "pfo": (5.548e-6, 2.236e-9, 0.0316, 2.845e-5),
}


class Score(NamedTuple):
    """One motion on one function."""

    function: str
    motion: str
    row: Row
    spent: Doubles  # evaluations, along the curve
    curve: Doubles  # the mean best value so far


def published_mean(motion: str, function: str, dimensions: int, evaluations: int) -> float | None:
    if (dimensions, evaluations) != (30, 20_000):
        return None
    return dict(zip(FUNCTIONS, _PUBLISHED.get(motion, ()), strict=False)).get(function)


class Benchmark:
    """Checks everything when made, so that no mistake comes to light halfway through `run`."""

    def __init__(
        self,
        functions: Sequence[str],
        motions: Sequence[str],
        *,
        dimensions: int,
        evaluations: int,
        runs: int,
        particles: int | None,
        options: Mapping[str, Any],
        shifted: bool,
        seed: int,
        threads: int,
        backend: str,
    ) -> None:
        functions = [check_choice("--function", name, FUNCTIONS) for name in functions or FUNCTIONS]
        if backend == "cuda" and "tribes" in motions:
            raise UsageError("TRIBES runs only on the CPU. Use --backend cpu.")
        tribes_can = backend == "cpu" and set(options) <= set(default_options("tribes"))
        motions = [check_choice("--motion", name, MOTIONS) for name in motions] or [
            name for name in MOTIONS if name != "tribes" or tribes_can
        ]
        fewest = 2 if "rosenbrock" in functions else 1
        self._dimensions = check_integer("--dimensions", dimensions, fewest, MAX_DIMENSIONS)
        self._seed = check_integer("--seed", seed, 0)
        self._keys = run_keys(seed, check_integer("--runs", runs, 1, MAX_RUNS))
        self._threads = check_integer("--threads", threads, 1, MAX_THREADS)
        self._shifted = shifted
        check_size(runs * (dimensions + 1) * (MODES if "fractal" in functions else 1))

        self._cases: dict[tuple[str, str], Rules] = {}
        for function in functions:
            # A landscape ends at its walls. The other domains only say where to start.
            walls = {"boundary": "invisible"} if function == "fractal" else {}
            for motion in motions:
                size = usual_particles(motion) if particles is None else particles
                rules = plan(motion, size, evaluations, {**walls, **options})
                rules.storage(dimensions)
                self._cases[function, motion] = rules
        self._run_batch = batch_runner(backend)

    def run(self, progress: Callable[[float, str], None]) -> list[Score]:
        scores: list[Score] = []
        for (function, _), rules in self._cases.items():

            def report(fraction: float, status: str) -> None:
                progress((len(scores) + fraction) / len(self._cases), status)

            scores.append(self._score(function, rules, report))
        return scores

    def _batch(self, function: str, rules: Rules, *, shifted: bool) -> Batch:
        rng = np.random.default_rng(self._seed)  # every motion meets the same instances
        tables = [instance(function, self._dimensions, rng, shifted=shifted) for _ in self._keys]
        return make_batch(rules, function, self._dimensions, np.array(tables), self._keys)

    def _score(self, function: str, rules: Rules, report: Callable[[float, str], None]) -> Score:
        runs, passes = len(self._keys), 2 if self._shifted and function != "fractal" else 1

        def curves(batch: Batch, earlier: int) -> Doubles:
            def progress(done: int) -> None:
                report((earlier + done / runs) / passes, f"{rules.motion} on {function}")

            progress(0)
            return self._run_batch(batch, threads=self._threads, progress=progress).curves

        batch = self._batch(function, rules, shifted=False)
        started = time.perf_counter()
        plain = curves(batch, 0)
        seconds = time.perf_counter() - started
        moved = None
        if passes == 2:
            moved = curves(self._batch(function, rules, shifted=True), 1)[:, -1]
        row: Row = {
            "function": function,
            "motion": rules.motion,
            "dimensions": self._dimensions,
            "particles": rules.particles,
            "evaluations": batch.evaluations,
            "runs": runs,
            "mean": finite(plain[:, -1].mean()),
            "median": finite(float(np.median(plain[:, -1]))),
            "shifted_mean": None if moved is None else finite(moved.mean()),
            "shifted_median": None if moved is None else finite(float(np.median(moved))),
            "published_mean": published_mean(
                rules.motion, function, self._dimensions, batch.evaluations
            ),
            "seconds": round(seconds, 6),
        }
        return Score(function, rules.motion, row, batch.spent.astype(float), plain.mean(axis=0))


def format_table(scores: Sequence[Score]) -> str:
    numbers = ("mean", "median", "shifted_mean", "shifted_median", "published_mean", "seconds")
    shown = [name for name in numbers if any(score.row[name] is not None for score in scores)]
    lines = [["function", "motion", *(name.replace("_", " ") for name in shown)]]
    for score in scores:
        cells = ("-" if score.row[name] is None else f"{score.row[name]:.3g}" for name in shown)
        lines.append([score.function, score.motion, *cells])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if column < 2 else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        for line in lines
    )


def draw_convergence(figure: "Figure", scores: Sequence[Score]) -> None:
    """The mean best value so far, in one panel for each function."""
    functions = list(dict.fromkeys(score.function for score in scores))
    columns = min(len(functions), 3)
    rows = -(-len(functions) // columns)
    figure.set_size_inches(3.4 * columns + 1.6, 3.2 * rows)
    for index, function in enumerate(functions, 1):
        axes = figure.add_subplot(rows, columns, index, title=function, xlabel="evaluations")
        panel = [score for score in scores if score.function == function]
        for score in panel:
            style = MOTIONS.index(score.motion)
            line = "-" if style < 10 else "--"  # there are ten colours
            axes.plot(score.spent, score.curve, f"C{style % 10}{line}", label=score.motion)
        if function != "fractal" and any((score.curve > 0).any() for score in panel):
            axes.set_yscale("log")
        axes.locator_params(axis="x", nbins=4)
    figure.supylabel("mean best value", fontsize="medium")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper")
