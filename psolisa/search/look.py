"""The art controls, and the rounding that makes a shape exactly what a file will hold."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults
from psolisa.backends.records import Floats, Style, measure
from psolisa.errors import UsageError
from psolisa.native import kernels
from psolisa.options.settings import Settings
from psolisa.scene.colours import from_hex, to_hex
from psolisa.scene.rows import COLOUR, KINDS, OPACITY, Rows, by_role, kinds_of

_ANGLE_MARGIN = 1.0  # degrees that rounding may take away
_MARGIN = 0.04  # working pixels that rounding may add
_SIZE_MARGIN = 1.002  # an output's sides are whole pixels, so its scale is not quite even
# The tip of a sharper needle is thinner than a pixel for a long way. It then costs almost no
# error, yet shows as a hairline when the picture is enlarged.
_NEEDLE_ANGLE = 2.7
# Viewers round opacity, and colour times opacity, to 8 bits. Under these alpha limits that shows,
# so shapes get only values that need no rounding. Below them, too few such values are left.
_FAINT = 3 / 255, 0.15
_VEILED = 0.06
_ROUNDING = 0.7 / 255  # the error of one blend, over three channels
_PEN = 6  # the column of a stroke's width


class Look:
    """Its shapes are in working pixels, of which `zoom` make one of the scene's units."""

    def __init__(
        self,
        settings: Settings,
        palette: tuple[str, ...],
        size: tuple[int, int],
        output_size: int,
        zoom: int = 1,
    ) -> None:
        self.cap, self.palette, self.zoom = settings.cap, palette, zoom
        self.kinds = np.array([KINDS.index(kind) for kind in settings.kinds])
        self._min_angle = min_angle = settings.min_angle
        angle = _NEEDLE_ANGLE if min_angle is None else min_angle and min_angle + _ANGLE_MARGIN
        # The side of one shape's share of the picture.
        spacing = math.sqrt(size[0] * size[1] / max(settings.count, defaults.TRIANGLES))

        opacity_grid = 10 ** (2 - math.floor(math.log10(self.cap)))
        self._faint = _FAINT[0] <= self.cap < _FAINT[1]
        most_opaque = math.floor(255 * self.cap + 1e-9) / 255 if self._faint else self.cap
        steps = round(most_opaque * opacity_grid)
        steps -= steps / opacity_grid > self.cap
        # Each layer adds a rounding error, and viewers round differently, so few layers are safest.
        self.veil = min(_ROUNDING / self.cap, 0.15) if self._faint and self.cap < _VEILED else 0
        _check_room(settings, [side * output_size / max(size) for side in size])
        per_pixel = max(size) / output_size
        if settings.max_size and settings.max_size * per_pixel < 1:
            raise UsageError(
                "max-size is less than one pixel of the picture that is being fitted. "
                f"Raise it to {math.ceil(1 / per_pixel)} or more."
            )
        least, most = _sizes(settings.min_size, settings.max_size, per_pixel)
        self.style = Style(
            min_opacity=1 if settings.opaque else max(1, round(steps / 25)) / opacity_grid,
            max_opacity=steps / opacity_grid,
            min_width=min(max(0.7, 0.06 * spacing), (most or math.inf) / 4),
            min_sine=math.sin(math.radians(angle)),
            palette=np.array([from_hex(fill) for fill in palette], np.float32).reshape(-1, 3),
            min_size=least,
            max_size=most,
            stroke_width=settings.stroke_width and settings.stroke_width * per_pixel,
            frame=(_MARGIN, _MARGIN, size[0] - _MARGIN, size[1] - _MARGIN)
            if settings.inside
            else None,
        )

        # Steps in one of the scene's units. An enlarged picture needs more decimals.
        decimals = 10 ** math.ceil(math.log10(zoom))
        fine = bool(min_angle or spacing < 3 or self.style.bounded)
        self._saved_grid = _grid(100 * decimals, 1000, 10_000 * decimals, 1e6)
        self._to_scene = np.hstack([by_role({"xyuvw": 1 / zoom}), np.ones((len(KINDS), 5))])
        place = (100 if fine else 10) * decimals
        pen = 10_000 * decimals if settings.stroke_width else place
        grid = _grid(place, 1000 if fine else 100, pen, opacity_grid) * self._to_scene
        self._grid = grid.astype(np.float32)

    def confine(self, shapes: Floats) -> None:
        """Bring geometry, colours and opacities into range, in place."""
        kernels().confine(shapes, self.style.record, self.style.palette)

    def rounded(self, shapes: Floats) -> Floats:
        if self._faint:
            shapes, alpha = shapes.copy(), np.rint(255 * shapes[:, OPACITY]).clip(1)[:, None]
            shapes[:, OPACITY] = np.minimum(alpha[:, 0] / 255, self.style.max_opacity)
            if not self.palette:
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

    def allows(self, shapes: Floats) -> NDArray[np.bool_]:
        """Which rounded shapes are still convex, and keep the limits on angle, size and frame."""
        style, found = self.style, measure(shapes)
        sharpest = math.cos(math.radians(self._min_angle + 0.05)) if self._min_angle else 1.5
        fits: NDArray[np.bool_] = found["sharpest"] <= sharpest
        slack = 0.9 * _MARGIN
        if style.min_size:
            fits &= found["extent"] >= style.min_size - slack
        if style.max_size:
            fits &= found["extent"] <= style.max_size + slack
        if style.frame:
            fits &= (found["low"] >= np.subtract(style.frame[:2], slack)).all(axis=1)
            fits &= (found["high"] <= np.add(style.frame[2:], slack)).all(axis=1)
        return fits

    def describes(self, shapes: Floats) -> NDArray[np.bool_]:
        """Which shapes from elsewhere already keep all the art controls."""
        saved, style = self.as_saved(shapes), self.style
        fits = self.allows(shapes) & (saved[:, OPACITY] <= self.cap)
        if style.min_opacity == 1:
            fits &= saved[:, OPACITY] == 1
        if style.stroke_width:
            is_stroke = by_role({"w": 0})[kinds_of(shapes), _PEN] == 0
            fits &= ~is_stroke | (abs(shapes[:, _PEN] - style.stroke_width) < 1e-3)
        if self.palette:
            fits &= np.array(
                [to_hex(fill) in self.palette for fill in saved[:, COLOUR].tolist()], bool
            )
        return fits


def _grid(place: float, angle: float, pen: float, opacity: float) -> Rows:
    """For each kind, the steps that each number of its row has in a unit."""
    rest = np.tile([255, 255, 255, opacity, 1], (len(KINDS), 1))
    return np.hstack([by_role({"xyuv": place, "a": angle, "w": pen}), rest])


def _sizes(least: float | None, most: float | None, scale: float) -> tuple[float | None, ...]:
    """The limits in working pixels, drawn in so that rounding does not cross them."""
    low = least and least * scale * _SIZE_MARGIN + _MARGIN
    high = most and max(most * scale / _SIZE_MARGIN - _MARGIN, most * scale / 2)
    return ((low + high) / 2,) * 2 if low and high and low > high else (low, high)


def _check_room(settings: Settings, output: list[float]) -> None:
    needed = max(settings.min_size or 0, 2 * (settings.stroke_width or 0))
    room = min(output) if settings.inside and settings.kinds == ("circle",) else max(output)
    if needed > room:
        name = "min-size" if needed == settings.min_size else "stroke-width"
        raise UsageError(
            f"{name} is too large for an output of {output[0]:.0f} x {output[1]:.0f} pixels. "
            "Lower it, or raise output-size."
        )
