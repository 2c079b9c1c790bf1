"""A plot of a search's error against its iterations."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from psolisa.errors import UsageError, require
from psolisa.files import StrPath, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from psolisa.search.progress import Progress

MAX_POINTS = 4096
# Each format, and what keeps the clock out of its file.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


class ErrorPlot:
    def __init__(self, path: StrPath) -> None:
        self.path, self._extension = Path(path), Path(path).suffix.lower()
        if self._extension not in _METADATA:
            raise UsageError(
                f"cannot tell the format of the plot {path}: end it in {', '.join(_METADATA)}"
            )
        self._matplotlib = require("matplotlib", "plot", "--plot")
        self._points: list[tuple[int, float]] = []
        self._least_gap = 0  # in steps; it grows whenever the points are thinned

    def record(self, progress: "Progress") -> None:
        points, point = self._points, (progress.iteration, progress.psnr)
        if points and points[-1] == point:
            return
        if len(points) > 1 and points[-1][0] - points[-2][0] < self._least_gap:
            points.pop()
        if len(points) >= MAX_POINTS:
            del points[1::2]
            self._least_gap = (points[-1][0] - points[0][0]) // len(points)
        points.append(point)

    def figure(self) -> "Figure":
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator

        steps = [step for step, _ in self._points]
        errors = [255 * 10 ** (-psnr / 20) for _, psnr in self._points]
        figure = Figure(figsize=(7, 4), dpi=150, layout="constrained")
        axes = figure.subplots()
        axes.plot(steps, errors, marker="o", markevery=[-1])
        axes.set_title(f"{self._points[-1][1]:.2f} dB after {steps[-1]:,} iterations")
        axes.set(xlabel="Iteration", ylabel="RMS error (8-bit levels)", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axes.grid(alpha=0.3)
        return figure

    def save(self) -> None:
        kind, metadata = self._extension[1:], _METADATA[self._extension]
        repeatable = self._matplotlib.rc_context({"svg.hashsalt": "psolisa"})
        with repeatable, replacing(self.path) as scratch:
            self.figure().savefig(scratch, format=kind, metadata=metadata)
