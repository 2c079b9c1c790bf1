"""The art controls, as constraints that every shape must keep."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults
from psolisa.backends.records import Floats, Style, measure
from psolisa.errors import UsageError
from psolisa.native import kernels
from psolisa.options.settings import Settings
from psolisa.picture.raster import Size
from psolisa.scene.colours import from_hex, to_hex
from psolisa.scene.rows import COLOUR, KINDS, OPACITY, by_role, kinds_of
from psolisa.search.rounding import Rounding, is_faint, opacity_range

Inks = tuple[str, ...]

_ANGLE_MARGIN = 1.0  # degrees that rounding may take away
_MARGIN = 0.04  # working pixels that rounding may add
_SIZE_MARGIN = 1.002  # an output's sides are whole pixels, so its scale is not quite even
# The tip of a sharper needle is thinner than a pixel for a long way. It then costs almost no
# error, yet shows as a hairline when the picture is enlarged.
_NEEDLE_ANGLE = 2.7
_FAINT_NEEDLE_ANGLE = 1.0  # a faint tip hardly shows
_VERY_FAINT = 0.06  # an alpha limit
_BLEND_ERROR = 0.7 / 255  # of one 8-bit blend, over three channels
_WIDTH = 6  # the column of a stroke's width


class ShapeConstraints:
    """For a working picture of this `size`, which has `zoom` pixels to a unit of the scene."""

    def __init__(
        self, settings: Settings, palette: Inks, size: Size, output_size: int, zoom: int = 1
    ) -> None:
        _check_sizes(settings, size, output_size)
        self.max_alpha = alpha = settings.max_alpha
        self.palette, self._min_angle = palette, settings.min_angle
        self.pen_order = bool(settings.pen_order and len(palette) > 1)
        self.kinds = np.array([KINDS.index(kind) for kind in settings.kinds])
        # The side of one shape's share of the picture.
        spacing = math.sqrt(size[0] * size[1] / max(settings.count, defaults.TRIANGLES))
        self.style = _style(settings, palette, size, max(size) / output_size, spacing)
        fine = bool(settings.min_angle or spacing < 3 or self.style.bounded)
        self.rounding = Rounding(self.style, alpha, zoom, fine=fine)
        # Viewers add a rounding error with each layer, so faint shapes pay for their area.
        self.coverage_penalty = min(_BLEND_ERROR / alpha, 0.15) if is_faint(alpha) else 0
        self.very_faint = is_faint(alpha) and alpha < _VERY_FAINT

    def confined(self, shapes: Floats) -> Floats:
        """The shapes with their geometry, colours and opacities brought into range, and rounded."""
        shapes = shapes.copy()
        kernels().confine_shapes(shapes, self.style.record, self.style.palette)
        return self.rounding.rounded(shapes)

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

    def met_by(self, shapes: Floats) -> NDArray[np.bool_]:
        """Which shapes from elsewhere already keep every constraint, on their fills too."""
        saved, style = self.rounding.as_saved(shapes), self.style
        fits = self.allows(shapes) & (saved[:, OPACITY] <= self.max_alpha)
        if style.min_opacity == 1:
            fits &= saved[:, OPACITY] == 1
        if style.stroke_width:
            is_stroke = by_role({"w": 0})[kinds_of(shapes), _WIDTH] == 0
            fits &= ~is_stroke | (abs(shapes[:, _WIDTH] - style.stroke_width) < 1e-3)
        if self.palette:
            fits &= np.isin(list(map(to_hex, saved[:, COLOUR].tolist())), self.palette)
        return fits


def _style(settings: Settings, palette: Inks, size: Size, scale: float, spacing: float) -> Style:
    """The constraints as the kernels take them. An output pixel is `scale` working pixels."""
    wanted = settings.min_angle
    needle = _FAINT_NEEDLE_ANGLE if is_faint(settings.max_alpha) else _NEEDLE_ANGLE
    angle = needle if wanted is None else wanted and wanted + _ANGLE_MARGIN
    least, most = _sizes(settings.min_size, settings.max_size, scale)
    min_opacity, max_opacity = opacity_range(settings.max_alpha)
    frame = _MARGIN, _MARGIN, size[0] - _MARGIN, size[1] - _MARGIN
    return Style(
        min_opacity=1 if settings.opaque else min_opacity,
        max_opacity=max_opacity,
        min_width=min(max(0.7, 0.06 * spacing), (most or math.inf) / 4),
        min_sine=math.sin(math.radians(angle)),
        palette=np.array([from_hex(fill) for fill in palette], np.float32).reshape(-1, 3),
        min_size=least,
        max_size=most,
        stroke_width=settings.stroke_width and settings.stroke_width * scale,
        frame=frame if settings.inside else None,
    )


def _sizes(least: float | None, most: float | None, scale: float) -> tuple[float | None, ...]:
    """The limits in working pixels, drawn in so that rounding does not cross them."""
    low = least and least * scale * _SIZE_MARGIN + _MARGIN
    high = most and max(most * scale / _SIZE_MARGIN - _MARGIN, most * scale / 2)
    return ((low + high) / 2,) * 2 if low and high and low > high else (low, high)


def _check_sizes(settings: Settings, size: Size, output_size: int) -> None:
    output = [side * output_size / max(size) for side in size]
    needed = max(settings.min_size or 0, 2 * (settings.stroke_width or 0))
    room = min(output) if settings.inside and settings.kinds == ("circle",) else max(output)
    if needed > room:
        name = "min-size" if needed == settings.min_size else "stroke-width"
        raise UsageError(
            f"{name} is too large for an output of {output[0]:.0f} x {output[1]:.0f} pixels. "
            "Lower it, or raise output-size."
        )
    if settings.max_size and settings.max_size < (pixel := output_size / max(size)):
        raise UsageError(
            "max-size is less than one pixel of the picture that is being fitted. "
            f"Raise it to {math.ceil(pixel)} or more."
        )
