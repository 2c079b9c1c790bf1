"""`psolisa bench`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from psolisa.cli.summary import say_written
from psolisa.cli.terminal import progress_bar, say
from psolisa.defaults import BACKENDS
from psolisa.errors import UsageError
from psolisa.export.destinations import check_destinations
from psolisa.export.overwrite import OverwriteRule
from psolisa.spellings import count, named
from psolisa.swarm.rules import MOTIONS, TOPOLOGIES

Seed = Annotated[int, Option(help="The same seed gives the same results.")]
Threads = Annotated[int | None, Option(help="Runs at a time. Default: all cores.")]
Backend = Annotated[str, Option(help="cpu or cuda.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
_FUNCTIONS = "sphere, dejong-f4, rosenbrock, griewank, rastrigin, fractal. Repeatable. Default: all"
_MOTIONS = f"{', '.join(MOTIONS)}, or auto, as in minimize. Repeatable. Default: all but auto."
_TOPOLOGIES = f"{', '.join(TOPOLOGIES)}. Default: by motion."
_SET = "An option, such as inertia=0.4,0.9. With no --motion, all that take it run. Repeatable."


def _parse_setting(text: str) -> tuple[str, object]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UsageError(f"--set takes NAME=VALUE, such as springs=1.5; not {text!r}")
    parts = tuple(_parse_word(word.strip()) for word in value.split(","))
    return name.strip().replace("-", "_"), parts if len(parts) > 1 else parts[0]


def _parse_word(word: str) -> object:
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            continue
    return {"true": True, "false": False, "none": None}.get(word.lower(), word)


def bench(
    functions: Annotated[
        list[str] | None, Option("--function", metavar="NAME", help=_FUNCTIONS)
    ] = None,
    motions: Annotated[list[str] | None, Option("--motion", metavar="NAME", help=_MOTIONS)] = None,
    dimensions: Annotated[int, Option(help="Variables of each function.")] = 30,
    evaluations: Annotated[
        int, Option(metavar="N", help="The budget of one run.", parser=count)
    ] = 20_000,
    runs: Annotated[int, Option(help="Runs of each motion on each function.")] = 50,
    particles: Annotated[int | None, Option(help="The swarm's size. Default: by motion.")] = None,
    topology: Annotated[str | None, Option(help=_TOPOLOGIES)] = None,
    settings: Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help=_SET)] = None,
    shifted: Annotated[bool, Option(help="Also run with the optimum moved off the centre.")] = True,
    seed: Seed = 0,
    threads: Threads = None,
    backend: Backend = "cpu",
    plot: Annotated[
        Path | None, Option(help="Draw the convergence curves: .png, .svg or .pdf.")
    ] = None,
    csv: Annotated[Path | None, Option(help="Write the results as CSV.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, not a table.")] = False,
    quiet: Quiet = False,
) -> None:
    """Compare swarm algorithms on the test functions. Lower values are better.

    psolisa bench --function rastrigin
    psolisa bench --motion auto --motion constricted --runs 10
    psolisa bench --function sphere --set inertia=0.4,0.9 --plot output/convergence.png
    """
    from psolisa.export.figure import new_figure, save_figure
    from psolisa.lab.bench import Benchmark, draw_convergence
    from psolisa.lab.csv_tables import write_csv
    from psolisa.native import core_count
    from psolisa.swarm.trials import FUNCTIONS

    options = dict(map(_parse_setting, settings or ()))
    if topology is not None:
        options["topology"] = named(topology, TOPOLOGIES)
    benchmark = Benchmark(
        [named(each, FUNCTIONS) for each in functions or ()],
        [named(each, (*MOTIONS, "auto")) for each in motions or ()],
        dimensions=dimensions,
        evaluations=evaluations,
        runs=runs,
        particles=particles,
        options=options,
        shifted=shifted,
        seed=seed,
        threads=core_count() if threads is None else threads,
        backend=named(backend, BACKENDS),
    )
    figure, files = new_figure(plot) if plot else None, [path for path in (csv, plot) if path]
    check_destinations([], OverwriteRule(named=files), files)

    if benchmark.left_out and not quiet:
        say(f"Left out, as they cannot run with these options: {', '.join(benchmark.left_out)}")
    # On a terminal the bar takes over sys.stdout, to print above itself. A file must get the rows.
    file = None if sys.stdout.isatty() else sys.stdout
    scores = []
    if not as_json:
        print(benchmark.heading(), flush=True)
    with progress_bar(quiet=quiet) as progress:
        for score in benchmark.run(progress):
            scores.append(score)
            if not as_json:
                print(benchmark.line(score), file=file, flush=True)

    rows = [score.row for score in scores]
    if as_json:
        print(json.dumps(rows, indent=2))
    if csv:
        write_csv(csv, rows)
    if plot and figure:
        draw_convergence(figure, scores)
        save_figure(figure, plot)
    say_written(files, quiet)
