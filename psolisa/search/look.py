"""The art controls, and the rounding that makes a triangle exactly what a file will hold."""

import math

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import Floats, Style
from psolisa.colours import from_hex, to_hex
from psolisa.native import kernels
from psolisa.shapes import COLOUR, OPACITY

_ANGLE_MARGIN = 1.0  # degrees that rounding may take away
# The tip of a sharper needle is thinner than a pixel for a long way. It then costs almost no
# error, yet shows as a hairline when the picture is enlarged.
_NEEDLE_ANGLE = 2.7


class Look:
    def __init__(
        self, cap: float, palette: tuple[str, ...], min_angle: float | None, spacing: float
    ) -> None:
        """`spacing` is the side, in working pixels, of one triangle's share of the picture."""
        self.cap, self.palette, self.min_angle = cap, palette, min_angle
        self._grid = 100 if min_angle or spacing < 3 else 10
        angle = _NEEDLE_ANGLE if min_angle is None else min_angle and min_angle + _ANGLE_MARGIN
        self._opacity_grid = 10 ** (2 - math.floor(math.log10(cap)))
        steps = round(cap * self._opacity_grid)
        steps -= steps / self._opacity_grid > cap
        self.style = Style(
            min_opacity=max(1, round(steps / 25)) / self._opacity_grid,
            max_opacity=steps / self._opacity_grid,
            min_width=max(0.7, 0.06 * spacing),
            min_sine=math.sin(math.radians(angle)),
            palette=np.array([from_hex(fill) for fill in palette], np.float32).reshape(-1, 3),
        )

    def confine(self, triangles: Floats) -> None:
        """Bring shapes, colours and opacities into range, in place."""
        kernels().confine(triangles, self.style.record, self.style.palette)

    def rounded(self, triangles: Floats) -> Floats:
        grid = np.array([self._grid] * 8 + [255] * 3 + [self._opacity_grid, 1], np.float32)
        rounded: Floats = np.rint(triangles * grid) / grid
        return rounded

    def allows(self, triangles: Floats) -> NDArray[np.bool_]:
        """Which triangles keep the minimum angle, as they will be saved."""
        if not self.min_angle:
            return np.ones(len(triangles), bool)
        corners = as_saved(triangles)[:, :6].copy().view(complex)
        forward, back = np.roll(corners, -1, 1) - corners, np.roll(corners, 1, 1) - corners
        smallest: NDArray[np.float64] = np.abs(np.angle(forward * back.conj(), deg=True)).min(1)
        return smallest >= self.min_angle

    def describes(self, triangles: Floats) -> NDArray[np.bool_]:
        """Which triangles from elsewhere already keep all the art controls."""
        saved = as_saved(triangles)
        fits = self.allows(triangles) & (saved[:, OPACITY] <= self.cap)
        if self.palette:
            fits &= np.array(
                [to_hex(fill) in self.palette for fill in saved[:, COLOUR].tolist()], bool
            )
        return fits


def as_saved(triangles: Floats) -> NDArray[np.float64]:
    """The short decimals and 8-bit colours that rounded single-precision numbers stand for."""
    grid = np.array([100.0] * 8 + [255] * 3 + [1e6, 1])
    saved: NDArray[np.float64] = np.rint(triangles * grid) / grid
    return saved + 0.0  # adding zero turns -0 into 0
