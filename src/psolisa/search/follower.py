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


class ShotFollower(ABC):
    """Starts from the scene that a search found for a shot's first frame."""

    background: str | None

    def __init__(self, style: Style, finds_faces: bool, most_rounds: int) -> None:
        """A subclass must be ready to draw before it calls this."""
        first = style.problem
        self._style, self._first, self._most_rounds = style, first, most_rounds
        self._motion = MotionMask(first.picture.pixels)
        self._faces = FaceTracker(style) if finds_faces else None
        self._weights = None if finds_faces else style.weights([])
        # A later frame may have a face though the first has none.
        self._blank = replace(first.blank, settings=first.saved(finds_faces))
        self._residual = self._compare(first.picture.pixels)

    @property
    @abstractmethod
    def scene(self) -> Scene: ...

    def _draw(self, image: NDArray[np.uint8]) -> None:
        """The drawing, at the working size."""
        image[:] = np.asarray(to_image(self.scene, self._first.picture.size).convert("RGBA"))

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
        with ExitStack() as resources:
            backend = self._style.open_cpu(target, resources)
            gains = self._rounds(pixels, target, backend, flow, (settings.seed + number) % 2**64)
            for rounds, gain in enumerate(gains, 1):
                self._residual = self._compare(pixels)
                more = rounds < self._most_rounds and gain > _LARGE_GAIN * self._error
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
        self._error = float(np.einsum("ijk,ijk->i", residual, residual).sum(dtype=float))
        self.psnr = self._first.psnr(self._error)
        return residual
