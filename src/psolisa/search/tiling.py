"""What the styles that tile a picture share: their rules, their costs and their drafts."""

import math
import struct
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats, Records
from psolisa.backends.target import Target
from psolisa.boxes import Box, Size
from psolisa.errors import PsolisaError
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex, premultiplied
from psolisa.scene.model import Layer
from psolisa.scene.shapes import Shapes
from psolisa.search import focus
from psolisa.search.background import is_opaque
from psolisa.search.cut_out_edge import solid_alpha
from psolisa.search.problem import Problem
from psolisa.search.protocols import Style

# `violation` is 0 for a tile within the limits on angle and size.
FIT = np.dtype([("error", "f4"), ("violation", "f4"), ("colour", "f4", 3), ("solid", "i4")])
MOST_UNITS = 1 << 24  # across the frame, so that single precision holds each one
_ANGLE_MARGIN = 0.1  # degrees. An output's sides are whole pixels, so its scale is not quite even.
_OWN_SIZE = 1024  # of a scene's own picture


class TileRules(NamedTuple):
    """Lengths are in the corners' units (kernels/objectives/tile.h)."""

    frame: tuple[int, int]
    min_angle: float
    min_size: float
    max_size: float
    solid_alpha: float
    palette: Floats
    cut_out: bool
    shade: bool = False

    @classmethod
    def of(cls, problem: Problem, frame: tuple[int, int], usual_angle: float) -> "TileRules":
        settings, (least, most), pixels = problem.settings, problem.size_limits, fitted(problem)
        angle = usual_angle if settings.min_angle is None else settings.min_angle
        pixel = max(frame) / max(problem.picture.size)
        return cls(
            frame,
            angle and angle + _ANGLE_MARGIN,
            (least or 0) * pixel,
            (most or math.inf) * pixel,
            solid_alpha(pixels),
            np.array([from_hex(fill) for fill in problem.palette], np.float32).reshape(-1, 3),
            cut_out=problem.blank.background is None or not is_opaque(pixels),
            shade=bool(settings.shade),
        )

    def record(self, target: Target) -> bytes:
        scale = target.width / self.frame[0], target.height / self.frame[1]
        limits = math.sin(math.radians(self.min_angle)), self.min_size, self.max_size
        flags = len(self.palette), self.cut_out, self.shade
        return struct.pack("2i6f3i", *self.frame, *scale, *limits, self.solid_alpha, *flags)


def fitted(problem: Problem) -> Floats:
    """A background shows through holes, since tiles would each be a little off its colour."""
    picture, hard = problem.picture, problem.picture.hard_cut_out
    return hard if picture.flattened and hard is not None else picture.pixels


def level_for(target: Target, tiles: int, pixels: float) -> int:
    """The coarsest of the pyramid that gives each tile so many of its pixels."""
    spare = target.width * target.height / (tiles * pixels)
    return min((int(spare).bit_length() - 1) // 2 if spare >= 1 else 0, len(target.sizes) - 1)


def filled(tiles: Shapes, fits: Records, gradients: Floats | None, units: int) -> Layer:
    """With colours as they are saved. Those that are not solid become its holes."""
    solid, shades = fits["solid"] == 1, None
    if gradients is not None:
        shades = np.hstack(
            [np.rint(gradients[:, :4], dtype=float) / units, _saved(gradients[:, 4:])]
        )
        shades = shades[solid] + 0.0
    painted = replace(tiles[solid], colours=_saved(fits["colour"][solid]), gradients=shades)
    return Layer(painted, True, tiles[~solid])


def _saved(colours: Floats) -> np.ndarray:
    return np.asarray(np.rint(255 * colours.astype(float)).clip(0, 255) / 255 + 0.0)


class Judge(NamedTuple):
    """Holds the picture as it is seen."""

    backend: CpuBackend
    weighted: bool
    background: str | None

    def errors(self, layer: Layer, frame: Size) -> tuple[float, float]:
        """Weighted, and plain."""
        self.backend.load_layer(layer, frame, premultiplied(self.background))
        error = float(self.backend.errors(0).sum(dtype=float))
        return error, float(
            self.backend.errors(0, False).sum(dtype=float)
        ) if self.weighted else error


@dataclass(frozen=True)
class TileDraft:
    noun: ClassVar[str]

    layer: Layer
    frame: Size  # of the scene, which keeps that of one that was resumed
    error: float
    plain_error: float
    violations: int  # how many tiles break a limit

    def __len__(self) -> int:
        return len(self.layer.shapes)

    @property
    def notes(self) -> tuple[str, ...]:
        why = "The limits on angle and size could not be kept"
        return (f"{why} for {self.violations:,} of the {self.noun}s.",) if self.violations else ()

    def on(self, blank: Scene) -> Scene:
        (width, height), outline = self.frame, blank.outline
        if outline and width != blank.width:
            outline = outline._replace(width=round(outline.width * width / blank.width, 4))
        return replace(blank, width=width, height=height, layers=(self.layer,), outline=outline)


class TiledStyle(Style):
    def open(self, resources: ExitStack) -> tuple[Target, CpuBackend, CpuBackend]:
        """What the tiles are fitted to, a back end that holds it, and one for the `Judge`."""
        problem, pixels = self.problem, fitted(self.problem)
        if problem.settings.backend == "cuda":
            self.notes.append(f"{problem.settings.style.name.capitalize()} runs on the CPU alone.")
        target = self.target(pixels, self.weights(problem.faces or []))
        backend = self.open_cpu(target, resources)
        if pixels is problem.picture.pixels:
            return target, backend, backend
        return target, backend, self.open_cpu(self.first_target(), resources)

    def weights(self, faces: list[Box]) -> Floats | None:
        """An eye takes many more tiles than it would overlapping shapes, so focus counts more."""
        if (weights := super().weights(faces)) is None or self.problem.mask is not None:
            return weights
        return focus.with_mean_of_one(weights * np.sqrt(np.sqrt(weights)))


def own_problem(scene: Scene) -> Problem:
    """Of drawing a scene's own picture, from which its earlier stages can be found."""
    plain = Settings(triangles=len(scene), focus="none", size=_OWN_SIZE, cut_out=False)
    background = None if len(scene.layers[0].holes) else scene.background
    picture = replace(scene, background=background, outline=None).to_image(_OWN_SIZE)
    uncropped = replace(scene, crop=None)  # that picture is of the crop already
    try:
        return Problem(picture, plain, resume=uncropped)
    except PsolisaError:  # its settings are damaged, and would only have set limits on the tiles
        return Problem(picture, plain, resume=replace(uncropped, settings=None))
