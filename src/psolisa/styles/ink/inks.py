"""The colour that pens give together, and how much of each a picture needs."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from PIL import Image, ImageFilter

from psolisa.backends.records import Floats
from psolisa.scene.colours import LUMA, from_hex
from psolisa.scene.ink import is_opaque
from psolisa.scene.pen_order import pen_order
from psolisa.styles.ink.plane_maths import grey_of

_LEVELS, _ROUNDS = 17, 40  # of each channel in the table of separations, and of solving it
_LIGHTNESS = 8  # how much more a wrong lightness counts than a wrong hue


class Inks:
    """Pens on a paper, in the order in which they draw. A colour is a plane for each channel."""

    def __init__(self, pens: Sequence[str], paper: str, palest: float) -> None:
        """Other pens make up for a share of the paper that is under `palest`."""
        self.pens = [pens[i] for i in pen_order(np.array([from_hex(pen) for pen in pens]))]
        self._opaque = [is_opaque(pen, paper) for pen in self.pens]
        self._paper, *self._inks = (
            from_hex(each).astype(np.float32) for each in (paper, *self.pens)
        )
        self.grey = len(pens) == 1 or not np.ptp([self._paper, *self._inks], axis=1).any()
        self._darkest = np.array(
            self.mixed(np.array(not each, np.float32) for each in self._opaque)
        )
        lighter = [ink for ink, opaque in zip(self._inks, self._opaque, strict=True) if opaque]
        self._lightest = np.max([self._paper, *lighter], axis=0)
        self._shares = self._table(palest) if len(pens) > 1 else []

    @property
    def strongest(self) -> int:
        return max(range(len(self.pens)), key=self.contrast)

    def contrast(self, pen: int) -> float:
        """What a mistake with this pen weighs."""
        return float(((self._inks[pen] - self._paper).astype(float) ** 2 * LUMA).sum())

    def mixed(self, coverages: Iterable[Floats]) -> list[Floats]:
        """Seen from afar, where each pen covers its share of the paper wherever the others are."""
        colour = list(self._paper)
        for share, ink, opaque in zip(coverages, self._inks, self._opaque, strict=True):
            colour = [
                under + share * ((level if opaque else level * under) - under)
                for under, level in zip(colour, ink, strict=True)
            ]
        return colour

    def aim(self, picture: list[Floats], alpha: Floats | float = 1) -> list[Floats]:
        """The picture, with its white and black as the lightest and darkest that can be drawn."""
        picture = [grey_of(picture)] * 3 if self.grey else picture
        ends = zip(picture, self._darkest, self._lightest, self._paper, strict=True)
        return [
            paper + alpha * (low + (high - low) * each - paper) for each, low, high, paper in ends
        ]

    def separated(self, picture: list[Floats]) -> list[Floats]:
        """The share of the paper that each pen should cover."""
        if len(self.pens) == 1:
            return [grey_of(picture) if self._opaque[0] else 1 - grey_of(picture)]
        image = Image.fromarray(np.rint(255 * np.dstack(picture)).astype(np.uint8))
        tables = (ImageFilter.Color3DLUT(_LEVELS, each.repeat(3).tolist()) for each in self._shares)
        planes = (np.asarray(image.filter(table).getchannel(0)) for table in tables)
        return [np.divide(plane, 255, dtype=np.float32) for plane in planes]

    def _table(self, palest: float) -> list[Floats]:
        """The colour is linear in each pen's share, so each is solved in turn.

        The darkest ink goes first and does all that it can, which saves ink. Opaque pens go from
        the bottom up, since one that covered the rest would leave them nothing to gain.
        """
        order = sorted(range(len(self.pens)), key=lambda k: k if self._opaque[k] else -k)
        steps = np.arange(_LEVELS, dtype=np.float32) / (_LEVELS - 1)
        aim = np.array(self.aim(list(np.array(list(product(steps, repeat=3))).T[::-1])))
        shares = np.zeros((len(self.pens), _LEVELS**3), np.float32)
        for turn, pen in product(range(_ROUNDS), order):
            shares[pen] = 1
            full = np.array(self.mixed(shares))
            shares[pen] = 0
            without = np.array(self.mixed(shares))
            step = full - without
            shares[pen] = np.clip(_dot(aim - without, step) / (_dot(step, step) + 1e-4), 0, 1)
            if turn >= _ROUNDS // 2:
                shares[pen] = np.maximum(shares[pen], palest) * (shares[pen] > 0.6 * palest)
        return list(shares)


def _dot(one: Floats, other: Floats) -> Floats:
    lightness = grey_of(list(one)) * grey_of(list(other))
    return np.asarray(
        one[0] * other[0] + one[1] * other[1] + one[2] * other[2] + _LIGHTNESS * lightness
    )
