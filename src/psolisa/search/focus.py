"""Where people look: faces, boxes, the subject and masks, as weights on the error."""

from collections.abc import Sequence

import numpy as np

from psolisa.backends.records import Floats
from psolisa.boxes import Box, Size, overlap
from psolisa.errors import UsageError

_STRONGEST = 28  # extra weight in the middle of a small face
_BUDGET = 0.36  # however large or many the faces, their extra weight stays under this share
_DARK_WEIGHT = 0.08  # of a black part of the mask, against a white one
_BOX_WEIGHT = 10
_SUBJECT_WEIGHT = 7  # faces and boxes count on top of it
_SUBJECT_REACH = 0.006  # of the long side
_BOX_FADE = 0.12  # of a box's size
# Soft spots on the head, the eyes and the mouth.
# Each is x, y, half width and half height as shares of its box, and strength.
_FACE = ((0.5, 0.48, 0.98, 0.8, 1), (0.5, 0.4, 0.52, 0.17, 0.4), (0.5, 0.74, 0.36, 0.15, 0.3))


def check_boxes(boxes: Sequence[Box], picture: Size) -> None:
    for x, y, width, height in boxes:
        if not overlap((x, y, width, height), (0, 0, *picture)):
            raise UsageError(
                f"the focus box {x:g},{y:g},{width:g},{height:g} is outside the picture, which is "
                f"{picture[0]} x {picture[1]}"
            )


def weights(
    size: Size, faces: Sequence[Box], boxes: Sequence[Box] = (), subject: Floats | None = None
) -> Floats | None:
    """A weight for each working pixel, with a mean of 1. None if they are all the same."""
    if not faces and not boxes and subject is None:
        return None
    extra = np.zeros(size[::-1], np.float32)
    for face in faces:
        # A large face gets plenty of shapes anyway, and a crowd has to share them.
        share = face[2] * face[3] / extra.size * len(faces)
        strength = _STRONGEST / (1 + _STRONGEST * share / _BUDGET)
        for x, y, across, down, height in _FACE:
            patch, u, v = _around(extra, face, (x, y), (across, down))
            patch += strength * height * np.maximum(1 - u * u - v * v, 0) ** 2
    for box in boxes:
        reach = 0.5 + _BOX_FADE
        patch, u, v = _around(extra, box, (0.5, 0.5), (reach, reach))
        inside = [np.clip((1 - abs(side)) * reach / _BOX_FADE, 0, 1) for side in (u, v)]
        np.maximum(patch, _BOX_WEIGHT * inside[0] * inside[1], out=patch)
    if subject is not None:
        return with_mean_of_one((extra + 1) * _subject_weights(subject))
    return with_mean_of_one(extra + 1)


def _subject_weights(subject: Floats) -> Floats:
    """An outline is drawn from both its sides, so the weight reaches a little past it."""
    from psolisa.picture.plane_filters import box_max, box_mean

    reach = max(1, round(_SUBJECT_REACH * max(subject.shape)))
    return np.asarray(1 + _SUBJECT_WEIGHT * box_mean(box_max(subject, reach), reach), np.float32)


def mask_weights(mask: Floats) -> Floats:
    return with_mean_of_one(_DARK_WEIGHT + (1 - _DARK_WEIGHT) * mask)


def with_mean_of_one(weights: Floats) -> Floats:
    """A sum in single precision would differ between versions of NumPy, and so would the art."""
    return np.asarray(weights / np.float32(weights.mean(dtype=float)), np.float32)


def _around(
    plane: Floats, box: Box, middle: tuple[float, float], reach: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """The part of a plane near a point of a box, and x and y there as shares of the reach."""
    cuts, ramps = [], []
    for axis in (0, 1):
        centre = box[axis] + middle[axis] * box[2 + axis]
        half = max(reach[axis] * box[2 + axis], 1)
        ends = centre - half, centre + half + 1
        low, high = np.clip(ends, 0, plane.shape[1 - axis]).astype(int)
        cuts.append(slice(low, high))
        ramps.append(((np.arange(low, high) + 0.5 - centre) / half).astype(np.float32))
    return plane[cuts[1], cuts[0]], ramps[0], ramps[1][:, None]
