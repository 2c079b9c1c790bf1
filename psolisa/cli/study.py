"""`psolisa study`."""

from pathlib import Path
from typing import Annotated

import typer

from psolisa.cli.terminal import progress_bar, say


def study(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="The study to run. Leave it out for a list."),
    ] = None,
    output_dir: Annotated[Path, typer.Option(help="The folder for NAME.png and NAME.csv.")] = Path(
        "output"
    ),
    image: Annotated[
        Path | None, typer.Option(help="The picture, for a study that paints one.")
    ] = None,
    runs: Annotated[
        int | None, typer.Option(help="Runs at each setting. Default: by study.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(help="Steps of each swarm. Default: by study.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same results.")] = 0,
    threads: Annotated[int | None, typer.Option(help="Runs at a time. Default: all cores.")] = None,
    backend: Annotated[str, typer.Option(help="cpu or cuda.")] = "cpu",
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Repeat a published parameter study, as a plot, a CSV and a finding.

    psolisa study
    psolisa study springs
    psolisa study motions --image photo.jpg --runs 2 --output-dir output/studies
    """
    import textwrap

    from psolisa.lab.studies import STUDIES, run_study

    if name is None:
        for known, entry in STUDIES.items():
            print(f"{known:15}{entry.summary}")
        return
    with progress_bar(quiet=quiet) as progress:
        *paths, finding = run_study(
            name,
            output_dir,
            image=image,
            runs=runs,
            steps=steps,
            seed=seed,
            threads=threads,
            backend=backend,
            progress=progress,
        )
    print(textwrap.fill(finding, 80))
    if not quiet:
        for path in paths:
            say(f"Wrote {path}")
