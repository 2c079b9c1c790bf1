"""The studies, by name. Each draws on a figure and returns the rows of its CSV."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from psolisa.errors import UsageError, check_choice, check_integer
from psolisa.export.figure import new_figure, save_figure
from psolisa.files import check_writable, same_file
from psolisa.lab.output import Row, write_csv
from psolisa.lab.runs import BACKENDS, MAX_RUNS
from psolisa.lab.studies import painting, race, sweeps, terrain
from psolisa.lab.studies.setup import Setup
from psolisa.limits import MAX_THREADS
from psolisa.native import core_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STEPS = 1_000_000


class Study(NamedTuple):
    run: Callable[[Setup, "Figure"], Sequence[Row]]
    summary: str
    runs: int = 1
    steps: int = 500
    takes_image: bool = False


STUDIES = {
    "landscapes": Study(terrain.landscapes, "Four roughnesses, and how often a swarm wins", 20),
    "dampening": Study(sweeps.dampening, "Dampening against the length of the run", 12, 10_000),
    "neighbourhood": Study(sweeps.neighbourhood, "Neighbours against the swarm's size", 16),
    "springs": Study(sweeps.springs, "The strength of the two pulls", 32, 2000),
    "dimensions": Study(terrain.dimensions, "How difficulty grows with dimension", 20),
    "heatmaps": Study(terrain.heatmaps, "Where particles spend their time", 40),
    "reduction": Study(sweeps.reduction, "Local best reduction and its rivals", 16, 2000),
    "alpha": Study(painting.alpha, "The alpha limit against the triangle count", takes_image=True),
    "motions": Study(painting.motions, "Which motion paints best", 3, takes_image=True),
    "race": Study(race.race, "PSOlisa against other painters, at equal time", takes_image=True),
}


def run_study(
    name: str,
    folder: Path,
    *,
    image: Path | None,
    runs: int | None,
    steps: int | None,
    seed: int,
    threads: int | None,
    backend: str,
    progress: Callable[[float, str], None],
) -> tuple[Path, Path]:
    """Write a study's plot and CSV into `folder`, and return their paths."""
    study = STUDIES[check_choice("the study", name, STUDIES)]
    if study.takes_image and image is None:
        raise UsageError(f"the {name} study paints a picture. Name one with --image.")
    if image is not None and not study.takes_image:
        raise UsageError(f"the {name} study uses no picture. Leave out --image.")
    if steps is not None and study.takes_image:
        raise UsageError(f"the {name} study sets its swarms' steps itself. Leave out --steps.")
    setup = Setup(
        runs=study.runs if runs is None else check_integer("--runs", runs, 1, MAX_RUNS),
        steps=study.steps if steps is None else check_integer("--steps", steps, 1, MAX_STEPS),
        seed=check_integer("--seed", seed, 0),
        threads=check_integer(
            "--threads", core_count() if threads is None else threads, 1, MAX_THREADS
        ),
        backend=check_choice("--backend", backend, BACKENDS),
        image=image,
        progress=progress,
    )
    plot, table = folder / f"{name}.png", folder / f"{name}.csv"
    if image is not None and same_file(image, plot):
        raise UsageError(f"the plot would replace {image}. Choose another --output-dir.")
    figure = new_figure(plot)
    check_writable(plot)
    check_writable(table)
    write_csv(table, study.run(setup, figure))
    save_figure(figure, plot)
    return plot, table
