"""`psolisa study`."""

import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from psolisa.cli.bench import Backend, Quiet, Seed, Threads
from psolisa.cli.summary import say_written
from psolisa.cli.terminal import progress_bar
from psolisa.defaults import BACKENDS
from psolisa.spellings import named


def study(
    name: Annotated[
        str | None, Argument(metavar="NAME", help="The study to run. Leave it out for a list.")
    ] = None,
    output_dir: Annotated[Path, Option(help="For NAME.png and NAME.csv.")] = Path("output"),
    image: Annotated[Path | None, Option(help="The picture, for a study that paints one.")] = None,
    runs: Annotated[int | None, Option(help="Runs at each setting. Default: by study.")] = None,
    steps: Annotated[int | None, Option(help="Steps of each swarm. Default: by study.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    backend: Backend = "cpu",
    quiet: Quiet = False,
) -> None:
    """Repeat a published parameter study, as a plot, a CSV and a finding.

    psolisa study
    psolisa study springs
    psolisa study motions --image photo.jpg --runs 2 --output-dir output/studies
    """
    from psolisa.lab.studies import STUDIES, run_study

    if name is None:
        for known, entry in STUDIES.items():
            print(f"{known:15}{entry.summary}")
        return
    with progress_bar(quiet=quiet) as progress:
        *paths, finding = run_study(
            named(name, STUDIES),
            output_dir,
            image=image,
            runs=runs,
            steps=steps,
            seed=seed,
            threads=threads,
            backend=named(backend, BACKENDS),
            progress=progress,
        )
    print(textwrap.fill(finding, 80))
    say_written(paths, quiet)
