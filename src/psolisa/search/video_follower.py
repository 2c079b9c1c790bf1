"""Carrying a drawing through a shot, and changing it only where the picture changes."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.scene import Scene
from psolisa.scene.formats.raster import to_image
from psolisa.search.background import is_opaque
from psolisa.search.face_tracker import FaceTracker
from psolisa.search.motion_mask import MotionMask
from psolisa.search.optical_flow import OpticalFlow
from psolisa.search.protocols import Style
from psolisa.search.working_picture import WorkingPicture

_LARGE_GAIN = 0.6  # as a share of the error that is left
# Something has appeared where a block's error is far above any near it in the frame before. It may
# then stand still and get no later rounds, so the frame gets more while they help.
_BLOCK, _FAR_ABOVE, _LEAST_MISSING = 16, 6, 40  # pixels, times, and a squared error
_MOST_ROUNDS_BEHIND, _CATCHING_UP = 16, 0.95


class ShotFollower(ABC):
    """Starts from the scene that a search found for a shot's first frame."""

    _behind = 0  # how many rounds in a row have left something that appeared undrawn

    def __init__(self, style: Style, scene: Scene, finds_faces: bool, most_rounds: int) -> None:
        """A subclass must be ready to draw before it calls this."""
        first = style.problem
        self._style, self._first, self._most_rounds = style, first, most_rounds
        self._scene, self.background = scene, scene.background
        self._motion = MotionMask(first.picture.pixels)
        self._faces = FaceTracker(style) if finds_faces else None
        self._weights = None if finds_faces else style.weights([])
        # A later frame may have a face though the first has none.
        self._blank = replace(first.blank, settings=first.saved(finds_faces))
        self._residual = self._compare(first.picture.pixels)

    @property
    def scene(self) -> Scene:
        """A subclass keeps `_scene` current, or else overrides this."""
        return replace(self._scene, settings=self._blank.settings, iteration=None)

    def _draw(self, image: NDArray[np.uint8]) -> None:
        """The drawing, at the working size."""
        bare = replace(self.scene, outline=None)
        image[:] = np.asarray(to_image(bare, self._first.picture.size).convert("RGBA"))

    @abstractmethod
    def _rounds(
        self, pixels: Floats, target: Target, backend: CpuBackend, flow: OpticalFlow, seed: int
    ) -> Iterator[float]:
        """Improve the drawing without end. Each gain tells how far behind it still was."""

    def follow(
        self, frame: WorkingPicture, flow: OpticalFlow, number: int, stop: Callable[[], bool]
    ) -> bool:
        settings, pixels = self._first.settings, frame.pixels
        if self.background is not None and not is_opaque(pixels):  # holes have opened in it
            return False
        weights = self._weights if self._faces is None else self._faces.follow(pixels, flow)
        if not self._motion.update(pixels):
            self._compare(pixels)
            return True
        target = self._style.target(*self._motion.aim(pixels, self._residual, weights))
        usual = _FAR_ABOVE * _nearby_most(self._block_errors)
        missing, self._behind = math.inf, 0
        with ExitStack() as resources:
            backend = self._style.open_cpu(target, resources)
            gains = self._rounds(pixels, target, backend, flow, (settings.seed + number) % 2**64)
            for rounds, gain in enumerate(gains, 1):
                self._residual = self._compare(pixels)
                more = rounds < self._most_rounds and gain > _LARGE_GAIN * self._error
                earlier, missing = missing, float((self._block_errors - usual).clip(0).sum())
                self._behind = self._behind + 1 if missing > _LEAST_MISSING else 0
                if 0 < self._behind < _MOST_ROUNDS_BEHIND:
                    more = more or self._behind < 3 or missing < _CATCHING_UP * earlier
                if settings.time_limit:
                    more = time.perf_counter() < frame.began + settings.time_limit
                if not more or self._close_enough() or stop():
                    break
        return True

    def _close_enough(self) -> bool:
        return self.psnr >= (self._first.settings.target_psnr or math.inf)

    def _compare(self, pixels: Floats) -> Floats:
        """Set the PSNR against a frame, and return the drawing minus the frame."""
        drawn = np.empty(pixels.shape, np.uint8)
        self._draw(drawn)
        residual: Floats = np.multiply(drawn, np.float32(1 / 255))
        if self.background is None:  # what is drawn is not premultiplied
            residual[..., :3] *= residual[..., 3:]
        residual -= pixels
        rows, starts = residual.reshape(len(residual), -1), np.arange(0, pixels.shape[1], _BLOCK)
        self._error = float(np.einsum("ijk,ijk->i", residual, residual).sum(dtype=float))
        bands = (rows[top : top + _BLOCK] for top in range(0, len(rows), _BLOCK))
        columns = np.array([np.einsum("ij,ij->j", band, band) for band in bands])
        self._block_errors: Floats = np.add.reduceat(columns, 4 * starts, axis=1)
        self.psnr = self._first.psnr(self._error)
        return residual


def _nearby_most(plane: Floats) -> Floats:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(plane, 1), (3, 3))
    return np.asarray(windows.max(axis=(2, 3)))
