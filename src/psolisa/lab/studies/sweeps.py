"""Ding and Robb's sweeps of the swarm's parameters. Each run has a landscape of its own."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from psolisa.lab.csv_tables import Row, mean_and_error
from psolisa.lab.functions import Doubles
from psolisa.lab.studies.setup import Setup

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DIMENSIONS = 6


def _draw_means(axes: "Axes", rows: list[Row], setting: str, label: str | None = None) -> None:
    """The settings are spaced evenly, as they are in the published plots."""
    means, errors = np.array([(row["mean"], row["standard_error"]) for row in rows]).T
    names = [str(row[setting]) for row in rows]
    axes.errorbar(names, means, errors, marker="o", capsize=3, label=label)
    axes.grid(alpha=0.3)


def dampening(setup: Setup, figure: "Figure") -> list[Row]:
    tables = setup.landscapes(setup.runs, _DIMENSIONS)
    lengths = sorted({max(setup.steps // shorter, 1) for shorter in (100, 10, 1)})
    rows: list[Row] = [
        {"dampening": d, "steps": steps}
        | mean_and_error(setup.heights(tables, dampening=d, steps=steps))
        for d, steps in setup.each(list(product((0.7, 0.9, 0.99, 0.999, 1, 1.1), lengths)))
    ]
    axes = figure.add_subplot(xlabel="dampening", ylabel="mean height reached")
    for steps in reversed(lengths):
        line = [row for row in rows if row["steps"] == steps]
        _draw_means(axes, line, "dampening", f"{steps:,} steps")
    axes.legend()
    return rows


def springs(setup: Setup, figure: "Figure") -> list[Row]:
    tables = setup.landscapes(setup.runs, _DIMENSIONS)
    rows: list[Row] = [
        {"springs": k} | mean_and_error(setup.heights(tables, springs=k))
        for k in setup.each((0.01, 0.1, 0.7, 1, 2, 3))
    ]
    axes = figure.add_subplot(xlabel="spring constant", ylabel="mean height reached")
    _draw_means(axes, rows, "springs")
    return rows


def neighbourhood(setup: Setup, figure: "Figure") -> list[Row]:
    tables = setup.landscapes(setup.runs, _DIMENSIONS)
    sizes, reaches = [2**n for n in range(3, 9)], [2**n for n in range(8)]
    cells = {
        (size, k): mean_and_error(setup.heights(tables, particles=size, neighbours=k))
        for k, size in setup.each([(k, size) for k in reaches for size in sizes if k <= size])
    }
    best = max(cell["mean"] for cell in cells.values())
    axes = figure.add_subplot(
        xlabel="particles", ylabel="neighbours", title="Mean height, as a share of the best cell's"
    )
    shares = np.full((len(reaches), len(sizes)), np.nan)
    for (size, k), cell in cells.items():
        column, row, share = sizes.index(size), reaches.index(k), cell["mean"] / best
        shares[row, column] = share
        axes.text(column, row, f"{share:.2f}", ha="center", va="center")
    axes.imshow(shares, origin="lower", aspect="auto", cmap="Wistia")
    axes.set_xticks(range(len(sizes)), map(str, sizes))
    axes.set_yticks(range(len(reaches)), map(str, reaches))
    return [
        {"particles": size, "neighbours": k} | cell | {"share_of_best": cell["mean"] / best}
        for (size, k), cell in cells.items()
    ]


def reduction(setup: Setup, figure: "Figure") -> list[Row]:
    """Rows give the gain in per cent over the plain swarm on the same landscapes."""
    tweaks = [("reduction", delta) for delta in (0.1, 1, 3, 10, 30)]
    tweaks += [("perturbation", 0.01), ("reinitialise", 0.01), ("radius", 0.001)]
    spaces = (6, 12, 20)
    plain: dict[int, Doubles] = {}
    rows: list[Row] = []
    for (option, value), n in setup.each(list(product(tweaks, spaces))):
        tables = setup.landscapes(setup.runs, n)
        if n not in plain:
            plain[n] = setup.heights(tables)
        heights = setup.heights(tables, **{option: value})
        gains = 100 * (heights - plain[n]) / plain[n].mean()
        rows.append({"dimensions": n, "tweak": f"{option} {value}", **mean_and_error(gains)})

    figure.set_size_inches(8.5, 4)
    axes = figure.add_subplot(ylabel="gain in height over the plain swarm, %")
    for n in spaces:
        line: list[Row] = [
            {**row, "tweak": str(row["tweak"]).replace(" ", "\n")}
            for row in rows
            if row["dimensions"] == n
        ]
        _draw_means(axes, line, "tweak", f"{n} dimensions")
    for drawn in axes.lines:
        drawn.set_linestyle("none")  # the tweaks are not points on one scale
    axes.axhline(0, color="black", linewidth=0.8)
    axes.legend()
    return rows
