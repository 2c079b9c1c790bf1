"""PSOlisa against other painters, with the same time on one thread."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.lab import baselines as baselines
from psolisa.lab.csv_tables import Row
from psolisa.lab.studies.painting import show_scene, small_picture
from psolisa.lab.studies.setup import Setup
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.colours import premultiplied
from psolisa.search.background import mean_colour
from psolisa.search.problem import Problem, decibels
from psolisa.search.run import Search
from psolisa.styles.table import style_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRIANGLES = 100
SECONDS = 8.0

Painting = Iterator[tuple[float, Scene]]  # ever better, each with its PSNR


def _ours(pixels: Floats, seed: int, *, classic: bool) -> Painting:
    settings = Settings(
        TRIANGLES, classic=classic, iterations=10**15, seed=seed, threads=1, backend="cpu"
    )
    with Search(style_for(Problem(pixels[..., :3], settings))) as search:
        for progress in search:
            yield progress.psnr, progress.scene


def _theirs(baseline: Callable[..., baselines.Attempts], pixels: Floats, seed: int) -> Painting:
    (height, width), background = pixels.shape[:2], mean_colour(pixels)
    for triangles, error in baseline(Target(pixels), premultiplied(background), TRIANGLES, seed):
        scene = Scene(width, height, background, triangles.astype(float))
        yield decibels(error, scene), scene


_PAINTERS: dict[str, Callable[[Floats, int], Painting]] = {
    "PSOlisa": partial(_ours, classic=False),
    "PSOlisa --classic": partial(_ours, classic=True),
    "mutating hill climber": partial(_theirs, baselines.mutating_climber),
    "one swarm over all": partial(_theirs, baselines.single_swarm),
}


def _timed(painting: Painting, moments: list[float]) -> tuple[list[float], Scene]:
    """The PSNR at each of some moments, and the last scene."""
    began, scores = time.perf_counter(), list[float]()
    psnr, scene = next(painting)
    for following in painting:
        now = time.perf_counter() - began
        scores += [psnr for moment in moments[len(scores) :] if moment < now]
        if len(scores) == len(moments):
            break
        psnr, scene = following
    return scores + [psnr] * (len(moments) - len(scores)), scene


def race(setup: Setup, figure: "Figure") -> list[Row]:
    pixels, moments = small_picture(setup), np.geomspace(SECONDS / 200, SECONDS, 40).tolist()
    figure.set_size_inches(9, 5.5)
    grid = figure.add_gridspec(2, len(_PAINTERS), height_ratios=(3, 1.3))
    axes = figure.add_subplot(grid[0, :], xlabel="seconds", ylabel="PSNR, dB", xscale="log")
    rows: list[Row] = []
    for column, name in enumerate(setup.each(list(_PAINTERS))):
        seeds = range(setup.seed, setup.seed + setup.runs)
        runs = [_timed(_PAINTERS[name](pixels, seed), moments) for seed in seeds]
        curve = np.mean([scores for scores, _ in runs], axis=0).tolist()
        axes.plot(moments, curve, label=name)
        show_scene(figure, grid[1, column], runs[0][1], f"{name}, {curve[-1]:.1f} dB")
        rows += [
            {"painter": name, "seconds": moment, "psnr": score}
            for moment, score in zip(moments, curve, strict=True)
        ]
    axes.grid(alpha=0.3)
    axes.legend()
    return rows
