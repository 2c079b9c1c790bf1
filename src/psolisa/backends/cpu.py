"""The CPU back end."""

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.records import PROPOSAL, Floats, Polished, Records, ShapeRules, SwarmSettings
from psolisa.backends.target import Target
from psolisa.boxes import Size
from psolisa.native import NativeObject, kernels
from psolisa.scene.kernel_rows import COLUMNS, for_drawing
from psolisa.scene.model import Layer


class CpuBackend:
    name = "cpu"
    parallel_swarms = 1

    def __init__(self, target: Target, threads: int, *, portable: bool = False) -> None:
        self._target = target
        self._count = 0
        self._kernels = kernels(portable=portable)
        self._painter = NativeObject(
            self._kernels, "painter", target.data, *target.sizes[0], threads
        )

    def load(self, shapes: Floats, background: Floats) -> None:
        self._count = len(shapes)
        self._painter.load(shapes, background)

    def load_layer(self, layer: Layer, frame: Size, background: Floats) -> None:
        """A scene's layer, stretched from its frame to the target."""
        scale = self._target.width / frame[0], self._target.height / frame[1]
        shapes, facets, self._gradients = for_drawing(
            layer, *scale
        )  # the painter points into these
        self._count = len(shapes)
        self._painter.load_mesh(shapes, facets, self._gradients, background)

    def tile_fitter(self, kind: str, level: int, rules: bytes, palette: Floats) -> NativeObject:
        return NativeObject(self._kernels, kind, self._painter, level, rules, palette)

    def propose(self, jobs: Records, shape_rules: ShapeRules, settings: SwarmSettings) -> Records:
        found = np.empty(len(jobs), PROPOSAL)
        records = shape_rules.record, shape_rules.palette, settings.record, settings.rules.record
        self._painter.propose(jobs, *records, found)
        return found

    def gains(self, edits: Records) -> NDArray[np.float64]:
        gains = np.empty((len(edits), 2))
        self._painter.gains(edits, gains)
        return gains

    def errors(self, level: int, weighted: bool = True) -> Floats:
        tiles = np.empty(self._target.tiles(level), np.float32)
        self._painter.errors(level, weighted, tiles)
        return tiles

    def derivatives(self, first: int = 0, step: int = 1, level: int = 0) -> Floats:
        """The gradient that polish follows, on every `step`th row.

        A row for each shape and then the background: eight handles, the colour and the opacity.
        """
        derivatives = np.empty((self._count + 1, 12), np.float32)
        self._painter.derivatives(level, first, step, derivatives)
        return derivatives

    def worth(self, level: int = 0) -> Floats:
        worth = np.empty(self._count, np.float32)
        self._painter.worth(level, worth)
        return worth

    def begin_polish(self, rates: Floats, shape_rules: ShapeRules) -> None:
        arguments = self._painter, rates.astype(np.float32), shape_rules.record, shape_rules.palette
        self._polisher = NativeObject(self._kernels, "polisher", *arguments)

    def polish(self, steps: Records) -> None:
        self._polisher.take(steps)

    def wait(self) -> None:
        """Nothing is ever queued here."""

    def polished(self) -> Polished:
        count = self._polisher.size()
        shapes, background = np.empty((count, COLUMNS), np.float32), np.empty(4, np.float32)
        polished = Polished(shapes, background, np.empty(count, np.int32))
        self._polisher.read(*polished)
        return polished

    def close(self) -> None:
        for name in ("_polisher", "_painter"):
            vars(self).pop(name, None)
