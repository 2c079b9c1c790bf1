"""A plot of a search's error against its iterations."""

from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.export.figure import new_figure, save_figure
from psolisa.system.files import StrPath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from psolisa.search.progress import Progress

MAX_POINTS = 4096


class ErrorPlot:
    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self._figure = new_figure(self.path, dpi=150)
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
        from matplotlib.ticker import MaxNLocator

        steps = [step for step, _ in self._points]
        errors = [255 * 10 ** (-psnr / 20) for _, psnr in self._points]
        self._figure.clear()
        axes = self._figure.subplots()
        axes.plot(steps, errors, marker="o", markevery=[-1])
        axes.set_title(f"{self._points[-1][1]:.2f} dB after {steps[-1]:,} iterations")
        axes.set(xlabel="Iteration", ylabel="RMS error (8-bit levels)", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axes.grid(alpha=0.3)
        return self._figure

    def save(self, path: Path | None = None) -> None:
        save_figure(self.figure(), path or self.path)
