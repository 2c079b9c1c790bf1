"""Which way strokes run: along the picture's edges, and at one slant where it has none.

Directions are kept at twice their angle, where both ways along a line agree and can be averaged.
"""

import math

import numpy as np

from psolisa.backends.records import Floats
from psolisa.picture.plane_filters import ramp
from psolisa.styles.ink.plane_maths import blurred, resized

_SLANTS = (-50, 40, -5, 85, -27, 63)  # degrees, for each pen from the darkest, so that they cross
_USUAL_SIDE = 512  # in widths of the pen
_DETAIL, _FORMS = 2.0, (6.0, 18.0)  # blurs: of the edges themselves, and of their reach
_FAINT = 0.006  # a gradient that is mostly noise
_SPARSE, _DENSE = 0.3, 0.55  # tones. Lines that are far apart look like wrinkles if they curve


class Flow:
    def __init__(self, grey: Floats, focus: Floats) -> None:
        """Small details have more say where the focus is high."""
        self._size = size = grey.shape[1], grey.shape[0]
        # A finer pen follows somewhat finer detail, but not every grain.
        shrink = math.sqrt(max(max(size) / _USUAL_SIDE, 1))
        small = max(2, round(size[0] / shrink)), max(2, round(size[1] / shrink))
        down, across = np.gradient(blurred(resized(grey, small), 0.9))
        steepness = np.sqrt(across * across + down * down)
        # The structure tensor, made to grow with an edge's contrast and not with its square.
        scale = steepness / (steepness * steepness + _FAINT**2)
        tensor = (down * down - across * across) * scale, -2 * across * down * scale
        detail = 1 + 0.7 * resized(focus, small)
        self._details = [detail * blurred(part, _DETAIL) for part in tensor]
        self._forms = [sum(blurred(part, blur) for blur in _FORMS) for part in tensor]

    def for_pen(self, number: int, tone: Floats) -> list[Floats]:
        """The x and y of a unit vector."""
        form = ramp(blurred(resized(tone, self._details[0].shape[::-1]), 4), _SPARSE, _DENSE)
        turn = math.radians(2 * _SLANTS[number % len(_SLANTS)])
        slant = round(math.cos(turn), 4), round(math.sin(turn), 4)
        x, y = (
            resized(details + 1.5 * form * forms + (0.032 - 0.02 * form) * part, self._size)
            for details, forms, part in zip(self._details, self._forms, slant, strict=True)
        )
        length = np.sqrt(x * x + y * y) + 1e-9
        return [np.asarray(each / length, np.float32) for each in (x, y)]
