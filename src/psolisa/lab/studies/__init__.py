"""The studies, by name. Each draws a figure and returns rows, which findings.py sums up."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from psolisa.errors import UsageError, check_choice, check_integer
from psolisa.export.destinations import check_destinations
from psolisa.export.figure import new_figure, save_figure
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.own_files import is_plot, starts_with
from psolisa.lab.csv_tables import Row, write_csv
from psolisa.lab.runs import BACKENDS, MAX_RUNS
from psolisa.lab.studies import findings, painting, race, sweeps
from psolisa.lab.studies import landscape as landscape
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
    "landscapes": Study(landscape.landscapes, "Four roughnesses, and how often a swarm wins", 20),
    "dampening": Study(sweeps.dampening, "Dampening against the length of the run", 12, 10_000),
    "neighbourhood": Study(sweeps.neighbourhood, "Neighbours against the swarm's size", 16),
    "springs": Study(sweeps.springs, "The strength of the two pulls", 32, 2000),
    "dimensions": Study(landscape.dimensions, "How difficulty grows with dimension", 20),
    "heatmaps": Study(landscape.heatmaps, "Where particles spend their time", 40),
    "reduction": Study(sweeps.reduction, "Local best reduction and its rivals", 16, 2000),
    "alpha": Study(painting.alpha, "The alpha limit against the triangle count", takes_image=True),
    "motions": Study(painting.motions, "Which motion paints best", 5, takes_image=True),
    "race": Study(race.race, "PSOlisa against other painters, at equal time", takes_image=True),
}
# How each one's table starts, by which an earlier run's is told from a user's own file.
_CSV_HEADS = {
    "landscapes": "falloff,amplitude,peaks_in_2d,bin_start,share_of_runs\n",
    "dampening": "dampening,steps,mean,standard_error\n",
    "neighbourhood": "particles,neighbours,mean,standard_error,share_of_best\n",
    "springs": "springs,mean,standard_error\n",
    "dimensions": "dimensions,share_near_best,deviation\n",
    "heatmaps": "variant,mean_height,share_near_busiest_peak,share_along_axes\n",
    "reduction": "dimensions,tweak,mean,standard_error\n",
    "alpha": "alpha_limit,triangles,psnr\n",
    "motions": "motion,psnr,standard_error\n",
    "race": "painter,seconds,psnr\n",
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
) -> tuple[Path, Path, str]:
    """Write a study's plot and CSV into `folder`, and return their paths and its finding."""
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
    figure = new_figure(plot)

    def is_earlier_run(path: Path) -> bool:
        return is_plot(path) if path == plot else starts_with(path, _CSV_HEADS.get(name, "\0"))

    check_destinations([], OverwriteRule(inputs=[image], also_own=is_earlier_run), [plot, table])
    rows = study.run(setup, figure)
    write_csv(table, rows)
    save_figure(figure, plot)
    return plot, table, getattr(findings, name)(rows)
