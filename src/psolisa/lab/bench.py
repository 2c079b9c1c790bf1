"""The benchmark: motions against test functions."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import UsageError, check_choice, check_integer
from psolisa.lab.auto import AutoRuns
from psolisa.lab.csv_tables import Row, finite
from psolisa.lab.functions import MODES, Doubles, instance
from psolisa.lab.runs import (
    MAX_RUNS,
    batch_runner,
    budgeted_rules,
    check_size,
    make_batch,
    run_keys,
)
from psolisa.limits import MAX_THREADS
from psolisa.swarm.rules import (
    MOTIONS,
    Rules,
    check_options,
    default_options,
    make_rules,
    usual_particles,
)
from psolisa.swarm.trials import FUNCTIONS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_DIMENSIONS = 100_000
_CHOICES = (*MOTIONS, "auto")

# Means in 30 dimensions after 20,000 evaluations, in the order of FUNCTIONS. The first two rows
# are from Monson and Seppi 2004, the last from Ji, Zhang, Tong and Yang 2008. Few of them
# reproduce (docs/swarm-reference.md), so only JSON and CSV carry them.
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
        motions = [check_choice("--motion", name, _CHOICES) for name in motions]
        for name in motions:
            if backend == "cuda" and name in ("tribes", "auto"):
                raise UsageError(f"{name} runs only on the CPU. Use --backend cpu.")
        self.left_out = [] if motions else _unfit(options, backend)
        motions = motions or [name for name in MOTIONS if name not in self.left_out]
        fewest = 2 if "rosenbrock" in functions else 1
        self._dimensions = check_integer("--dimensions", dimensions, fewest, MAX_DIMENSIONS)
        self._seed = check_integer("--seed", seed, 0)
        self._keys = run_keys(seed, check_integer("--runs", runs, 1, MAX_RUNS))
        self._threads = check_integer("--threads", threads, 1, MAX_THREADS)
        self._shifted = shifted
        check_size(runs * (dimensions + 1) * (MODES if "fractal" in functions else 1))
        self._numbers = ["mean", "median", "seconds"]
        if shifted and set(functions) != {"fractal"}:
            self._numbers[2:2] = "shifted_mean", "shifted_median"

        self._cases: dict[tuple[str, str], Rules | AutoRuns] = {}
        for function, motion in product(functions, motions):
            if motion == "auto":
                runner = AutoRuns(function, dimensions, evaluations, particles, options)
                self._cases[function, motion] = runner
                continue
            # A landscape ends at its walls. The other domains only say where to start.
            walls = {"boundary": "invisible"} if function == "fractal" else {}
            size = usual_particles(motion) if particles is None else particles
            rules = budgeted_rules(motion, size, evaluations, {**walls, **options})
            rules.storage(dimensions)
            self._cases[function, motion] = rules
        self._run_batch = batch_runner(backend)

    def run(self, progress: Callable[[float, str], None]) -> Iterator[Score]:
        for index, (function, motion) in enumerate(self._cases):

            def report(fraction: float, status: str, earlier: int = index) -> None:
                progress((earlier + fraction) / len(self._cases), status)

            yield self._score(function, motion, report)

    def heading(self) -> str:
        """The top of the table. Its columns have fixed widths, so rows can follow as they come."""
        above, _, below = zip(*(name.rpartition("_") for name in self._numbers), strict=True)
        return f"{_columns('', '', above)}\n{_columns('function', 'motion', below)}".lstrip("\n")

    def line(self, score: Score) -> str:
        cells = [score.row[name] for name in self._numbers]
        texts = ["-" if cell is None else f"{cell:.3g}" for cell in cells]
        return _columns(score.function, score.motion, texts)

    def _curves(
        self, function: str, motion: str, progress: Callable[[int], None], *, shifted: bool
    ) -> tuple[NDArray[np.int64], Doubles, float]:
        """The evaluations spent along the runs' curves, those curves, and the seconds they took."""
        rng = np.random.default_rng(self._seed)  # every motion meets the same instances
        tables = np.array(
            [instance(function, self._dimensions, rng, shifted=shifted) for _ in self._keys]
        )
        case, started = self._cases[function, motion], time.perf_counter()
        progress(0)
        if isinstance(case, AutoRuns):
            spent, curves = case.spent, case.curves(tables, self._keys, progress)
        else:
            batch = make_batch(case, function, self._dimensions, tables, self._keys)
            outcome = self._run_batch(batch, threads=self._threads, progress=progress)
            spent, curves = batch.spent, outcome.curves
        return spent, curves, time.perf_counter() - started

    def _score(self, function: str, motion: str, report: Callable[[float, str], None]) -> Score:
        runs, passes = len(self._keys), 2 if self._shifted and function != "fractal" else 1

        def progress(earlier: int) -> Callable[[int], None]:
            return lambda done: report((earlier + done / runs) / passes, f"{motion} on {function}")

        spent, plain, seconds = self._curves(function, motion, progress(0), shifted=False)
        moved = None
        if passes == 2:
            moved = self._curves(function, motion, progress(1), shifted=True)[1][:, -1]
        evaluations = int(spent[-1])
        row: Row = {
            "function": function,
            "motion": motion,
            "dimensions": self._dimensions,
            "particles": self._cases[function, motion].particles,
            "evaluations": evaluations,
            "runs": runs,
            "mean": finite(plain[:, -1].mean()),
            "median": finite(float(np.median(plain[:, -1]))),
            "shifted_mean": None if moved is None else finite(moved.mean()),
            "shifted_median": None if moved is None else finite(float(np.median(moved))),
            "published_mean": published_mean(motion, function, self._dimensions, evaluations),
            "seconds": round(seconds, 6),
        }
        return Score(function, motion, row, spent.astype(float), plain.mean(axis=0))


def _unfit(options: Mapping[str, Any], backend: str) -> list[str]:
    """The motions that cannot run with these options. If that is all of them, say why."""
    refusals = {"tribes": "tribes runs only on the CPU"} if backend == "cuda" else {}
    for motion in MOTIONS:
        try:
            check_options(motion, options)
            make_rules(motion, particles=usual_particles(motion), steps=1, **options)
        except UsageError as error:
            refusals[motion] = str(error)
    if len(refusals) < len(MOTIONS):
        return [motion for motion in MOTIONS if motion in refusals]
    takers = [motion for motion in MOTIONS if set(options) <= set(default_options(motion))]
    if takers:
        raise UsageError(refusals[takers[0]])
    known = sorted({name for motion in MOTIONS for name in default_options(motion)})
    raise UsageError(
        f"no motion takes {' together with '.join(options)}. The options are {', '.join(known)}."
    )


def _columns(function: str, motion: str, cells: Sequence[str]) -> str:
    return f"{function:11}{motion:12}{''.join(f'{cell:>11}' for cell in cells)}".rstrip()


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
            style = _CHOICES.index(score.motion)
            line = "-" if style < 10 else "--"  # there are ten colours
            axes.plot(score.spent, score.curve, f"C{style % 10}{line}", label=score.motion)
        if function != "fractal" and any((score.curve > 0).any() for score in panel):
            axes.set_yscale("log")
        axes.locator_params(axis="x", nbins=4)
    figure.supylabel("mean best value", fontsize="medium")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper")
