"""A whole style, as small as one can be: level stripes, each cut where the error is highest."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from psolisa.options.styles import STYLES, StyleOptions
from psolisa.scene.colours import to_hex
from psolisa.search.protocols import Climber, Pause, Style
from psolisa.styles.table import CLASSES

OPTIONS = StyleOptions("stripes", "stripe", "stripes for level bands", kinds=("rectangle",))


@dataclass(frozen=True)
class Stripes:
    pixels: np.ndarray
    cuts: tuple[int, ...]  # rows, from 0 to the height
    notes = ()

    def __len__(self):
        return len(self.cuts) - 1

    def mean(self, top, bottom):
        return self.pixels[top:bottom].mean(axis=(0, 1), dtype=float)

    def error(self, top, bottom):
        return float(((self.pixels[top:bottom] - self.mean(top, bottom)) ** 2).sum())

    @property
    def plain_error(self):
        return sum(self.error(*rows) for rows in pairwise(self.cuts))

    def on(self, blank):
        scale, shapes = blank.height / len(self.pixels), []
        for top, bottom in pairwise(self.cuts):
            *colour, alpha = self.mean(top, bottom).clip(0, 1)
            shapes.append(
                {
                    "kind": "rectangle",
                    "centre": [blank.width / 2, scale * (top + bottom) / 2],
                    "size": [blank.width, scale * (bottom - top)],
                    "fill": to_hex(np.minimum(np.divide(colour, alpha or 1), 1)),
                    "opacity": round(alpha, 3),
                }
            )
        shares = [cut / len(self.pixels) for cut in self.cuts]
        return replace(blank, style_data={"cuts": shares}).with_shapes(shapes)


class StripeClimber(Climber):
    steps = evaluations = 0

    def __init__(self, draft):
        self.draft = draft

    def keep_best(self, count):
        self.draft = replace(self.draft, cuts=(*self.draft.cuts[:count], self.draft.cuts[-1]))

    def cut(self, total, budget):
        while len(self.draft) < min(total, len(self.draft.pixels)) and self.steps != budget:
            wide = (rows for rows in pairwise(self.draft.cuts) if rows[1] - rows[0] > 1)
            middle = sum(max(wide, key=lambda rows: self.draft.error(*rows))) // 2
            self.draft = replace(self.draft, cuts=tuple(sorted({*self.draft.cuts, middle})))
            self.steps += 1
            yield Pause(len(self.draft) / total)


class StripeStyle(Style):
    def start(self, resources):
        pixels, resumed = self.problem.picture.pixels, self.problem.resumed
        shares = (0, 1) if resumed is None else resumed.style_data["cuts"]
        cuts = sorted({round(share * len(pixels)) for share in shares})
        climber, settings = StripeClimber(Stripes(pixels, tuple(cuts))), self.problem.settings
        return climber, climber.cut(settings.count, settings.iterations)


def add_to_tables(put=dict.__setitem__):
    put(STYLES, OPTIONS.name, OPTIONS)
    put(CLASSES, OPTIONS.name, lambda: StripeStyle)
