"""The art controls, as constraints that every shape must keep."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults
from psolisa.backends.records import Floats, ShapeRules, measure
from psolisa.boxes import Size
from psolisa.defaults import KINDS
from psolisa.native import kernels
from psolisa.options.settings import Settings
from psolisa.scene.colours import from_hex, to_hex
from psolisa.scene.kernel_rows import COLOUR, OPACITY, by_role, kinds_of
from psolisa.search.size_limits import MARGIN, size_limits
from psolisa.styles.stack.rounding import Rounding, is_faint, opacity_range

Inks = tuple[str, ...]

_ANGLE_MARGIN = 1.0  # degrees that rounding may take away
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
        self.max_alpha = alpha = settings.max_alpha
        self.palette, self._min_angle = palette, settings.min_angle
        self.pen_order = bool(settings.pen_order and len(palette) > 1)
        self.kinds = np.array([KINDS.index(kind) for kind in settings.kinds])
        # The side of one shape's share of the picture.
        spacing = math.sqrt(size[0] * size[1] / max(settings.count, defaults.TRIANGLES))
        self.shape_rules = _shape_rules(settings, palette, size, output_size, spacing)
        fine = bool(settings.min_angle or spacing < 3 or self.shape_rules.bounded)
        self.rounding = Rounding(self.shape_rules, alpha, zoom, fine=fine)
        # Viewers add a rounding error with each layer, so faint shapes pay for their area.
        self.coverage_penalty = min(_BLEND_ERROR / alpha, 0.15) if is_faint(alpha) else 0
        self.very_faint = is_faint(alpha) and alpha < _VERY_FAINT

    def confined(self, shapes: Floats) -> Floats:
        """The shapes with their geometry, colours and opacities brought into range, and rounded."""
        shapes = shapes.copy()
        kernels().confine_shapes(shapes, self.shape_rules.record, self.shape_rules.palette)
        return self.rounding.rounded(shapes)

    def allows(self, shapes: Floats) -> NDArray[np.bool_]:
        """Which rounded shapes are still convex, and keep the limits on angle, size and frame."""
        shape_rules, found = self.shape_rules, measure(shapes)
        sharpest = math.cos(math.radians(self._min_angle + 0.05)) if self._min_angle else 1.5
        fits: NDArray[np.bool_] = found["sharpest"] <= sharpest
        slack = 0.9 * MARGIN
        if shape_rules.min_size:
            fits &= found["extent"] >= shape_rules.min_size - slack
        if shape_rules.max_size:
            fits &= found["extent"] <= shape_rules.max_size + slack
        if shape_rules.frame:
            fits &= (found["low"] >= np.subtract(shape_rules.frame[:2], slack)).all(axis=1)
            fits &= (found["high"] <= np.add(shape_rules.frame[2:], slack)).all(axis=1)
        return fits

    def met_by(self, shapes: Floats) -> NDArray[np.bool_]:
        """Which shapes from elsewhere already keep every constraint, on their fills too."""
        saved, shape_rules = self.rounding.as_saved(shapes), self.shape_rules
        fits = self.allows(shapes) & (saved[:, OPACITY] <= self.max_alpha)
        if shape_rules.min_opacity == 1:
            fits &= saved[:, OPACITY] == 1
        if shape_rules.stroke_width:
            is_stroke = by_role({"w": 0})[kinds_of(shapes), _WIDTH] == 0
            fits &= ~is_stroke | (abs(shapes[:, _WIDTH] - shape_rules.stroke_width) < 1e-3)
        if self.palette:
            fits &= np.isin(list(map(to_hex, saved[:, COLOUR].tolist())), self.palette)
        return fits


def _shape_rules(
    settings: Settings, palette: Inks, size: Size, output_size: int, spacing: float
) -> ShapeRules:
    """The constraints as the kernels take them."""
    wanted = settings.min_angle
    needle = _FAINT_NEEDLE_ANGLE if is_faint(settings.max_alpha) else _NEEDLE_ANGLE
    angle = needle if wanted is None else wanted and wanted + _ANGLE_MARGIN
    least, most = size_limits(settings, size, output_size)
    min_opacity, max_opacity = opacity_range(settings.max_alpha)
    frame = MARGIN, MARGIN, size[0] - MARGIN, size[1] - MARGIN
    return ShapeRules(
        min_opacity=1 if settings.opaque else min_opacity,
        max_opacity=max_opacity,
        min_width=min(max(0.7, 0.06 * spacing), (most or math.inf) / 4),
        min_sine=math.sin(math.radians(angle)),
        palette=np.array([from_hex(fill) for fill in palette], np.float32).reshape(-1, 3),
        min_size=least,
        max_size=most,
        stroke_width=settings.stroke_width and settings.stroke_width * (max(size) / output_size),
        frame=frame if settings.inside else None,
    )
