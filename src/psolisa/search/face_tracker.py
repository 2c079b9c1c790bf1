"""Focus that stays on a face from frame to frame, though the detector is noisy and can miss it."""

from typing import cast

import numpy as np

from psolisa.backends.records import Floats
from psolisa.boxes import Box
from psolisa.picture.faces import find_faces
from psolisa.search.optical_flow import OpticalFlow
from psolisa.search.protocols import Style

_DETECT_EVERY = 8  # frames. In between, the faces move with the optical flow.
_PATIENCE = 3  # detections that may miss a face before it is given up
_DETECTION_WEIGHT = 0.5  # of a new detection, against where the face was thought to be
_SMOOTHING = 0.25  # share of the way that the weights go in one frame


class FaceTracker:
    """Starts from the faces in a shot's first frame. Focus boxes stay where they are."""

    def __init__(self, style: Style) -> None:
        first = style.problem.faces or []
        self._style, self._weights, self._age = style, style.weights(first), 0
        # A row for each: x, y, width, height, and detections since it was last seen.
        self._faces = np.array([(*face, 0) for face in first], float).reshape(-1, 5)

    def follow(self, pixels: Floats, flow: OpticalFlow) -> Floats | None:
        """Return the weights for the next frame."""
        self._age += 1
        self._faces[:, :2] += flow.at(_middles(self._faces))
        if self._age % _DETECT_EVERY == 0:
            self._detect(pixels)
        faces = [cast(Box, tuple(face)) for face in self._faces[:, :4].tolist()]
        wanted = self._style.weights(faces)
        if wanted is not None or self._weights is not None:
            old, new = (1 if each is None else each for each in (self._weights, wanted))
            self._weights = np.asarray(old + _SMOOTHING * (new - old), np.float32)
        return self._weights

    def _detect(self, pixels: Floats) -> None:
        self._faces[:, 4] += 1
        for seen in find_faces(pixels) or ():
            face = np.array([[*seen, 0]])
            gaps = np.linalg.norm(_middles(self._faces) - _middles(face), axis=1)
            gaps[self._faces[:, 4] == 0] = np.inf  # each is seen once
            if len(gaps) and gaps.min() < max(seen[2:]):
                known = self._faces[gaps.argmin()]
                known += [*[_DETECTION_WEIGHT] * 4, 1] * (face[0] - known)
            else:
                self._faces = np.vstack([self._faces, face])
        self._faces = self._faces[self._faces[:, 4] < _PATIENCE]


def _middles(faces: np.ndarray) -> np.ndarray:
    return np.asarray(faces[:, :2] + faces[:, 2:4] / 2)
