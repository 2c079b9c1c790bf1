"""From brush strokes to a mask."""

import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from psolisa.backends.records import Floats
from psolisa.boxes import Box, resized
from psolisa.errors import UsageError, check_choice, check_number
from psolisa.picture.plane_filters import stretched
from psolisa.search import focus

_SIDE = 256  # a mask is stretched to fit, and soft edges need few pixels
_SOFTNESS = 2  # pixels
_MENDING_SIDE = 1024  # an outline needs more
_MARKS = {"keep": (0, 255, 0), "remove": (255, 0, 0)}  # as picture/subject/marks.py reads them


class Stroke(NamedTuple):
    radius: float  # as a share of the picture's long side
    erases: bool
    points: tuple[tuple[float, float], ...]  # as shares of its width and height
    mends: str | None = None  # keep or remove, for a cut-out. Otherwise it asks for detail

    @classmethod
    def read(cls, sent: Any) -> Self:
        try:
            points = tuple((_share(x), _share(y)) for x, y in sent["points"])
            mends = check_choice("mends", sent["mends"], _MARKS) if "mends" in sent else None
            radius = check_number("radius", sent["radius"], 0, 1)
            return cls(radius, bool(sent["erases"]), points, mends)
        except (KeyError, TypeError, ValueError) as error:
            raise UsageError(f"a brush stroke is damaged: {error}") from None

    @property
    def summary(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None}


def mask_file(
    strokes: Sequence[Stroke],
    picture: tuple[int, int],
    faces: Sequence[Box],
    boxes: Sequence[Box],
    find_subject: Callable[[], Floats] | None = None,
) -> bytes | None:
    """A PNG for --mask, or None if nothing is painted.

    A mask replaces --focus, but someone who paints over a hand still wants the face. So the faces,
    the boxes and any subject go into the mask too, with the weight that they had.
    """
    size = _fitted(picture, _SIDE)
    painted = _painted([each for each in strokes if each.erases or not each.mends], size, "L")
    if painted.getbbox() is None:
        return None
    brightness = np.asarray(painted.filter(ImageFilter.GaussianBlur(_SOFTNESS))) / 255
    focus.check_boxes(boxes, picture)
    places = resized(faces, picture, size), resized(boxes, picture, size)
    subject = None if find_subject is None else stretched(find_subject(), size)
    if (weights := focus.weights(size, *places, subject)) is not None:
        dark, bright = focus.mask_weights(np.array([0, 1], np.float32))
        brightness = np.maximum(brightness, (weights / weights.min() - 1) / (bright / dark - 1))
    return _png(Image.fromarray(np.rint(255 * brightness.clip(0, 1)).astype(np.uint8)))


def with_marks(
    mask: bytes | None, strokes: Sequence[Stroke], picture: tuple[int, int]
) -> bytes | None:
    """Add the strokes that mend a cut-out to a mask, or to none. Blue keeps the detail."""
    size = _fitted(picture, _MENDING_SIDE)
    marks = _painted([each for each in strokes if each.erases or each.mends], size, "RGB")
    if marks.getbbox() is None:
        return mask
    if mask is not None:
        detail = np.asarray(Image.open(io.BytesIO(mask)).resize(size, Image.Resampling.BILINEAR))
        colours = np.asarray(marks)
        colours = np.where(colours.any(axis=2, keepdims=True), colours, detail[..., None])
        marks = Image.fromarray(np.dstack([colours[..., :2], detail]))
    return _png(marks)


def _fitted(picture: tuple[int, int], long_side: int) -> tuple[int, int]:
    width, height = (max(1, round(long_side * side / max(picture))) for side in picture)
    return width, height


def _png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()


def _share(value: Any) -> float:
    return check_number("a point", value, -1, 2)  # a stroke may stray beyond the edge


def _painted(strokes: Sequence[Stroke], size: tuple[int, int], mode: str) -> Image.Image:
    image = Image.new(mode, size)
    pen = ImageDraw.Draw(image)
    for stroke in strokes:
        ink = 0 if stroke.erases else _MARKS[stroke.mends] if stroke.mends else 255
        radius = stroke.radius * max(size)
        points = [(x * size[0], y * size[1]) for x, y in stroke.points]
        pen.line(points, ink, round(2 * radius))
        for point in points:
            pen.circle(point, radius, ink)
    return image
