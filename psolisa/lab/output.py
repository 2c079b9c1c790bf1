"""The lab's tables and plots, as files."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.errors import UsageError, require
from psolisa.files import check_writable, replacing, write_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = Mapping[str, str | float | None]

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_bytes(path, text.getvalue().encode())


def new_figure(path: Path) -> "Figure":
    """A blank figure. Whatever would stop it being saved to `path` fails now, before the work."""
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise UsageError(f"a plot's name must end in {', '.join(_PLOT_SUFFIXES)}; not {path}")
    figure: Figure = require("matplotlib.figure", "plot", "Plotting").Figure(
        figsize=(7, 4), layout="constrained"
    )
    check_writable(path)
    return figure


def save_figure(figure: "Figure", path: Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=100)
