"""Ding and Robb's studies of the landscapes themselves, and of how a swarm covers them."""

import math
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from psolisa.lab.csv_tables import Row
from psolisa.lab.functions import FRACTAL_DEVIATION, Doubles, Roughness, evaluate
from psolisa.lab.studies.setup import Setup

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GRID = 200
_LANDSCAPES = 8
_NEAR_IN_VALUE = 0.98
_NEAR_IN_SPACE = 0.05


def _survey(table: Doubles) -> Doubles:
    """A two-dimensional landscape's heights on a grid, indexed [y, x]."""
    centres = (np.arange(_GRID) + 0.5) / _GRID
    points = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    return -evaluate("fractal", table, points).reshape(_GRID, _GRID)


def _count_peaks(heights: Doubles) -> int:
    windows = np.lib.stride_tricks.sliding_window_view(heights, (3, 3))
    return int((windows.max(axis=(2, 3)) == heights[1:-1, 1:-1]).sum())


def _show(axes: "Axes", grid: Doubles, title: str, colours: str) -> None:
    axes.imshow(grid, origin="lower", extent=(0, 1, 0, 1), cmap=colours)
    axes.set(title=title, xticks=[], yticks=[])


def landscapes(setup: Setup, figure: "Figure") -> list[Row]:
    """Each run's height as a share of the best on its landscape, in six dimensions."""
    kinds = [Roughness(math.inf, 0), Roughness(4, 4), Roughness(2, 3), Roughness(1, 4)]
    edges = np.linspace(0.5, 1, 26)
    figure.set_size_inches(10, 5)
    pictures, histograms = figure.subplots(2, len(kinds), sharey="row")
    rows: list[Row] = []
    for kind, picture, histogram in zip(setup.each(kinds), pictures, histograms, strict=True):
        grid = _survey(setup.landscapes(1, 2, kind)[0])
        peaks = _count_peaks(grid)
        heights = np.array([setup.heights(t) for t in setup.landscapes(_LANDSCAPES, 6, kind)])
        shares = (heights / heights.max(axis=1, keepdims=True)).clip(edges[0], 1)
        counts = np.histogram(shares, edges)[0] / shares.size
        _show(picture, grid, f"F = {kind.falloff:g}, D = {kind.amplitude:g}", "terrain")
        histogram.stairs(counts, edges, fill=True)
        histogram.set_xlabel("height / best height")
        terrain = {"falloff": kind.falloff, "amplitude": kind.amplitude, "peaks_in_2d": peaks}
        rows += [
            {**terrain, "bin_start": round(float(edge), 2), "share_of_runs": float(count)}
            for edge, count in zip(edges[:-1], counts, strict=True)
        ]
    histograms[0].set_ylabel("share of runs")
    return rows


def dimensions(setup: Setup, figure: "Figure") -> list[Row]:
    """How many runs end on the best run's peak, and how far their heights scatter."""
    spaces = (2, 3, 4, 5, 6, 8, 10)
    found = np.empty((len(spaces), _LANDSCAPES, 2))
    for space, which in setup.each(list(product(range(len(spaces)), range(_LANDSCAPES)))):
        outcome = setup.climb(setup.landscapes(_LANDSCAPES, spaces[space])[which])
        heights = -outcome.values
        apart = np.linalg.norm(outcome.best - outcome.best[heights.argmax()], axis=1)
        near = (apart < _NEAR_IN_SPACE) & (heights >= _NEAR_IN_VALUE * heights.max())
        found[space, which] = near.mean(), heights.std()
    means, errors = found.mean(axis=1), found.std(axis=1, ddof=1) / math.sqrt(_LANDSCAPES)

    figure.set_size_inches(9, 4)
    figure.suptitle(
        f"Repeated runs ({setup.runs}) on one landscape: "
        f"means of {_LANDSCAPES} landscapes, with one standard error"
    )
    agreement, scatter = figure.subplots(1, 2)
    agreement.errorbar(spaces, 100 * means[:, 0], 100 * errors[:, 0], marker="o", capsize=3)
    agreement.axhline(100 / setup.runs, color="grey", linestyle="--", label="the best run alone")
    agreement.set(title="Do they find the same peak?", ylabel="runs on the best run's peak, %")
    agreement.legend()
    scatter.errorbar(spaces, means[:, 1], errors[:, 1], marker="o", capsize=3)
    scatter.set(title="How much do their heights differ?", ylabel="standard deviation of heights")
    for axes in (agreement, scatter):
        axes.set(xlabel="dimensions", xticks=spaces, ylim=(0, None))
        axes.grid(alpha=0.3)
    return [
        {"dimensions": n, "share_near_best": share, "deviation": deviation}
        for n, (share, deviation) in zip(spaces, means.tolist(), strict=True)
    ]


def heatmaps(setup: Setup, figure: "Figure") -> list[Row]:
    """Every position visited on one two-dimensional landscape."""
    variants: list[tuple[str, dict[str, Any]]] = [
        ("plain", {}),
        ("reduction", {"reduction": 0.3 * FRACTAL_DEVIATION}),
        ("scalar random numbers", {"scalar_random": True}),
    ]
    table = setup.landscapes(1, 2)[0]
    figure.set_size_inches(11, 3.1)
    ground, *panels = figure.subplots(1, len(variants) + 1)
    _show(ground, _survey(table), "landscape", "terrain")
    rows: list[Row] = []
    for (name, options), panel in zip(setup.each(variants), panels, strict=True):
        outcome = setup.climb(table, trail=True, **options)
        visits = outcome.trails.reshape(-1, 2)
        counts = np.histogram2d(visits[:, 1], visits[:, 0], _GRID, ((0, 1), (0, 1)))[0]
        _show(panel, np.log1p(counts), name, "inferno")

        row, column = np.unravel_index(counts.argmax(), counts.shape)
        busiest = visits[(np.floor(visits * _GRID) == (column, row)).all(axis=1)]
        offsets = np.abs(visits - np.median(busiest, axis=0))
        distances = np.linalg.norm(offsets, axis=1)
        around = offsets[(distances > _NEAR_IN_SPACE / 10) & (distances < _NEAR_IN_SPACE)]
        on_axis = around.min(axis=1) < math.tan(math.radians(5)) * around.max(axis=1)
        rows.append(
            {
                "variant": name,
                "mean_height": float(-outcome.values.mean()),
                "share_near_busiest_peak": float((distances < _NEAR_IN_SPACE).mean()),
                "share_along_axes": float(on_axis.mean()) if len(around) else None,
            }
        )
    return rows
