"""Rounding a shape to exactly what a file will hold, so that the search scores what is saved."""

import math

import numpy as np

from psolisa.backends.records import Floats, ShapeRules
from psolisa.defaults import KINDS
from psolisa.scene.kernel_rows import COLOUR, OPACITY, Rows, by_role, kinds_of

# Viewers round opacity, and colour times opacity, to 8 bits. Between these alpha limits that shows,
# so shapes get only values that need no rounding. Below them, too few such values are left.
_FAINT = 3 / 255, 0.15


def is_faint(max_alpha: float) -> bool:
    return _FAINT[0] <= max_alpha < _FAINT[1]


def opacity_range(max_alpha: float) -> tuple[float, float]:
    """The lowest and highest opacity that a shape may have, as a file can hold them."""
    grid = _opacity_grid(max_alpha)
    highest = math.floor(255 * max_alpha + 1e-9) / 255 if is_faint(max_alpha) else max_alpha
    steps = round(highest * grid)
    steps -= steps / grid > max_alpha
    return max(1, round(steps / 25)) / grid, steps / grid


class Rounding:
    """Shapes are in working pixels, of which `zoom` make one of the scene's units."""

    def __init__(self, shape_rules: ShapeRules, max_alpha: float, zoom: int, *, fine: bool) -> None:
        self._shape_rules, self._faint = shape_rules, is_faint(max_alpha)
        steps = 10 ** math.ceil(math.log10(zoom))  # an enlarged picture needs more decimals
        self._saved_grid = _grid(100 * steps, 1000, 10_000 * steps, 1e6)
        self._to_scene = np.hstack([by_role({"xyuvw": 1 / zoom}), np.ones((len(KINDS), 5))])
        place = (100 if fine else 10) * steps
        stroke = 10_000 * steps if shape_rules.stroke_width else place
        grid = _grid(place, 1000 if fine else 100, stroke, _opacity_grid(max_alpha))
        self._grid = (grid * self._to_scene).astype(np.float32)

    def rounded(self, shapes: Floats) -> Floats:
        if self._faint:
            shapes, alpha = shapes.copy(), np.rint(255 * shapes[:, OPACITY]).clip(1)[:, None]
            shapes[:, OPACITY] = np.minimum(alpha[:, 0] / 255, self._shape_rules.max_opacity)
            if not len(self._shape_rules.palette):
                shapes[:, COLOUR] = np.rint(shapes[:, COLOUR] * alpha) / alpha
        grid = self._grid[kinds_of(shapes)]
        rounded: Floats = np.rint(shapes * grid) / grid
        return rounded

    def as_saved(self, shapes: Floats) -> Rows:
        """In the scene's units, the short decimals and 8-bit colours that the numbers stand for."""
        kinds = kinds_of(shapes)
        grid = self._saved_grid[kinds]
        saved: Rows = np.rint(shapes * self._to_scene[kinds] * grid) / grid
        return saved + 0.0  # adding zero turns -0 into 0

    def from_saved(self, rows: Rows) -> Floats:
        """The reverse, for shapes that may have more decimals than a scene is given."""
        kinds = kinds_of(rows)
        grid = self._saved_grid[kinds]
        return np.asarray(np.rint(rows * grid) / grid / self._to_scene[kinds], np.float32)


def _opacity_grid(max_alpha: float) -> int:
    """Steps from 0 to 1 that give an opacity three significant digits."""
    return int(10 ** (2 - math.floor(math.log10(max_alpha))))


def _grid(place: float, angle: float, stroke: float, opacity: float) -> Rows:
    """For each kind, the steps that each number of its row has in a unit."""
    rest = np.tile([255, 255, 255, opacity, 1], (len(KINDS), 1))
    return np.hstack([by_role({"xyuv": place, "a": angle, "w": stroke}), rest])
