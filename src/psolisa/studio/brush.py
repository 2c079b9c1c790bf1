"""From brush strokes to a mask."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from psolisa.boxes import Box, resized
from psolisa.errors import UsageError, check_number
from psolisa.search import focus

_SIDE = 256  # a mask is stretched to fit, and soft edges need few pixels
_SOFTNESS = 2  # pixels


class Stroke(NamedTuple):
    radius: float  # as a share of the picture's long side
    erases: bool
    points: tuple[tuple[float, float], ...]  # as shares of its width and height

    @classmethod
    def read(cls, sent: Any) -> Self:
        try:
            points = tuple((_share(x), _share(y)) for x, y in sent["points"])
            return cls(check_number("radius", sent["radius"], 0, 1), bool(sent["erases"]), points)
        except (KeyError, TypeError, ValueError) as error:
            raise UsageError(f"a brush stroke is damaged: {error}") from None


def mask_file(
    strokes: Sequence[Stroke], picture: tuple[int, int], faces: Sequence[Box], boxes: Sequence[Box]
) -> bytes | None:
    """A PNG for --mask, or None if nothing is painted.

    A mask replaces --focus, but someone who paints over a hand still wants the face. So the faces
    and boxes go into the mask too, with the weight that they had.
    """
    width, height = (max(1, round(_SIDE * side / max(picture))) for side in picture)
    size = width, height
    painted = _painted(strokes, size)
    if painted.getbbox() is None:
        return None
    brightness = np.asarray(painted.filter(ImageFilter.GaussianBlur(_SOFTNESS))) / 255
    focus.check_boxes(boxes, picture)
    places = resized(faces, picture, size), resized(boxes, picture, size)
    if (weights := focus.weights(size, *places)) is not None:
        dark, bright = focus.mask_weights(np.array([0, 1], np.float32))
        brightness = np.maximum(brightness, (weights / weights.min() - 1) / (bright / dark - 1))
    file = io.BytesIO()
    Image.fromarray(np.rint(255 * brightness.clip(0, 1)).astype(np.uint8)).save(file, "PNG")
    return file.getvalue()


def _share(value: Any) -> float:
    return check_number("a point", value, -1, 2)  # a stroke may stray beyond the edge


def _painted(strokes: Sequence[Stroke], size: tuple[int, int]) -> Image.Image:
    image = Image.new("L", size)
    pen = ImageDraw.Draw(image)
    for stroke in strokes:
        ink, radius = 0 if stroke.erases else 255, stroke.radius * _SIDE
        points = [(x * size[0], y * size[1]) for x, y in stroke.points]
        pen.line(points, ink, round(2 * radius))
        for point in points:
            pen.circle(point, radius, ink)
    return image
