"""The paper as cells one pen wide, and marks on their way between those and a scene."""

import math

import numpy as np

from psolisa.boxes import Size
from psolisa.defaults import KINDS
from psolisa.errors import UsageError
from psolisa.limits import MAX_WORKING_SIZE
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex
from psolisa.scene.shapes import Numbers, Shapes
from psolisa.styles.ink.pen import Marks

_FEWEST_CELLS, _FEWEST_SPREAD_CELLS = 2, 24


class Grid:
    def __init__(self, blank: Scene, output_size: int, pen_width: float, kind: str) -> None:
        """The pen's width is in output pixels."""
        frame = np.array([blank.width, blank.height])
        pen = pen_width * int(frame.max()) / output_size
        self._decimals = math.ceil(math.log10(150 / pen))
        self._pen, self._kind = round(pen, self._decimals + 1), kind
        width, height = (frame / pen + 1e-6).astype(int).tolist()
        self.size: Size = width, height
        if max(self.size) > MAX_WORKING_SIZE:
            raise UsageError(
                f"stroke-width is too fine: the picture is {max(self.size):,} pen widths long, and "
                f"the limit is {MAX_WORKING_SIZE:,}. Use a wider pen, or a smaller output-size."
            )
        if min(self.size) < _FEWEST_CELLS:
            raise UsageError("the picture is too narrow for this pen. Lower --stroke-width.")
        self._frame, self.spread = frame, 1.0

    def coarsen(self, spread: float) -> None:
        """Keep marks further apart, by placing them as for a pen so many times as wide."""
        self.spread = max(1, min(spread, min(self.size) / _FEWEST_SPREAD_CELLS))
        self.size = int(self.size[0] / self.spread), int(self.size[1] / self.spread)

    @property
    def filled(self) -> float:
        """The share of the ink on the cells that the true pen lays."""
        return 1 / (self.spread * self.spread if self._kind == "circle" else self.spread)

    @property
    def _cell(self) -> Numbers:
        return np.asarray(self._frame / self.size)

    def shapes(self, marks: Marks, colour: str) -> Shapes:
        count, dots = len(marks.counts), self._kind == "circle"
        points = (
            marks.points.astype(float) if dots else _moved_ends(marks.points, marks.counts, 0.5)
        )
        return Shapes(
            np.full(count, KINDS.index(self._kind), np.uint8),
            marks.counts,
            (points * self._cell).round(self._decimals),
            radii=np.full((count, 2), self._pen / 2 * dots),
            angles=np.zeros(count),
            widths=np.full(count, 0.0 if dots else self._pen),
            colours=np.tile(from_hex(colour), (count, 1)),
            opacities=np.ones(count),
        )

    def marks(self, shapes: Shapes) -> Marks:
        points = shapes.points / self._cell
        points = points if self._kind == "circle" else _moved_ends(points, shapes.counts, 2)
        return Marks(shapes.counts, points.astype(np.float32))


def _moved_ends(points: np.ndarray, counts: np.ndarray, share: float) -> Numbers:
    """A scene's curve ends on its last point, and the kernel's half-way from the one before."""
    points, stops = points.astype(float), np.cumsum(counts)
    for ends, inner in ((stops - counts, stops - counts + 1), (stops - 1, stops - 2)):
        points[ends] = points[inner] + share * (points[ends] - points[inner])
    return points
