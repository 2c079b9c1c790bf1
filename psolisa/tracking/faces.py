"""Focus that stays on a face from frame to frame, though the detector wavers and blinks."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from psolisa.backends.records import Floats
from psolisa.options.values import Box
from psolisa.picture.faces import find_faces
from psolisa.search import focus
from psolisa.tracking.flow import Flow

_LOOK_EVERY = 8  # frames. In between, the faces ride on the flow.
_PATIENCE = 3  # looks that may miss a face before it is given up
_TRUST = 0.5  # in a new sighting, against where the face was thought to be
_EASE = 0.25  # share of the way that the weights go in one frame


class Gaze:
    """The `weights` of one shot, from its faces and from boxes that stay where they are."""

    def __init__(self, pixels: Floats, boxes: Sequence[Box]) -> None:
        self._size, self._boxes, self._age = (pixels.shape[1], pixels.shape[0]), boxes, 0
        self._faces = np.empty((0, 5))  # x, y, width, height, and looks since it was last seen
        self._look(pixels)
        self.weights = self._wanted()

    def follow(self, pixels: Floats, flow: Flow) -> None:
        self._age += 1
        self._faces[:, :2] += flow.at(_middles(self._faces))
        if self._age % _LOOK_EVERY == 0:
            self._look(pixels)
        wanted = self._wanted()
        if wanted is not None or self.weights is not None:
            old, new = (1 if each is None else each for each in (self.weights, wanted))
            self.weights = np.asarray(old + _EASE * (new - old), np.float32)

    def _look(self, pixels: Floats) -> None:
        self._faces[:, 4] += 1
        for seen in find_faces(pixels) or ():
            face = np.array([[*seen, 0]])
            gaps = np.linalg.norm(_middles(self._faces) - _middles(face), axis=1)
            gaps[self._faces[:, 4] == 0] = np.inf  # each is seen once
            if len(gaps) and gaps.min() < max(seen[2:]):
                known = self._faces[gaps.argmin()]
                known += [*[_TRUST] * 4, 1] * (face[0] - known)
            else:
                self._faces = np.vstack([self._faces, face])
        self._faces = self._faces[self._faces[:, 4] < _PATIENCE]

    def _wanted(self) -> Floats | None:
        faces = [cast(Box, tuple(face)) for face in self._faces[:, :4].tolist()]
        return focus.weights(self._size, faces, self._boxes)


def _middles(faces: np.ndarray) -> np.ndarray:
    return np.asarray(faces[:, :2] + faces[:, 2:4] / 2)
