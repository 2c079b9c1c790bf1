"""Carrying a drawing through a shot, and changing it only where the picture changes."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.scene import Scene
from psolisa.search.problem import Problem
from psolisa.search.working_picture import WorkingPicture
from psolisa.tracking.faces import FaceTracker
from psolisa.tracking.flow import OpticalFlow
from psolisa.tracking.motion_mask import MotionMask

_LARGE_GAIN = 0.6  # as a share of the error that is left


class ShotFollower(ABC):
    """Starts from the scene that a search found for a shot's first frame."""

    background: str | None

    def __init__(self, first: Problem, finds_faces: bool, most_rounds: int) -> None:
        """A subclass must be ready to draw before it calls this."""
        self._first, self._most_rounds = first, most_rounds
        self._motion = MotionMask(first.picture.pixels)
        self._faces = FaceTracker(first) if finds_faces else None
        # A later frame may have a face though the first has none.
        saved = first.settings.saved(first.constraints.palette, first.boxes, finds_faces)
        self._blank = replace(first.blank, details={**first.blank.details, "settings": saved})
        self._residual = self._compare(first.picture.pixels)

    @property
    @abstractmethod
    def scene(self) -> Scene: ...

    @abstractmethod
    def _draw(self, image: NDArray[np.uint8]) -> None:
        """The drawing, at the working size."""

    @abstractmethod
    def _rounds(
        self, pixels: Floats, target: Target, backend: CpuBackend, flow: OpticalFlow, seed: int
    ) -> Iterator[float]:
        """Improve the drawing without end. Each gain tells how far behind it still was."""

    def follow(
        self, frame: WorkingPicture, flow: OpticalFlow, number: int, interrupted: Callable[[], bool]
    ) -> None:
        """Move on to the next frame."""
        first, settings, pixels = self._first, self._first.settings, frame.pixels
        weights = first.weights if self._faces is None else self._faces.follow(pixels, flow)
        if not self._motion.update(pixels):
            self._compare(pixels)
            return
        target = first.target(*self._motion.aim(pixels, self._residual, weights))
        with closing(CpuBackend(target, settings.threads or core_count())) as backend:
            gains = self._rounds(pixels, target, backend, flow, (settings.seed + number) % 2**64)
            for rounds, gain in enumerate(gains, 1):
                self._residual = self._compare(pixels)
                more = rounds < self._most_rounds and gain > _LARGE_GAIN * self._error
                if settings.time_limit:
                    more = time.perf_counter() < frame.began + settings.time_limit
                if not more or self._close_enough() or interrupted():
                    return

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
