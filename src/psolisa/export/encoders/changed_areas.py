"""The part of a frame that differs from the one before, which is all that an animation stores."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from psolisa.native import core_count, kernels
from psolisa.system.threads import in_order

Frame = NDArray[Any]  # of one number a pixel: a palette's entry, or all four channels
Encoded = TypeVar("Encoded")

_OPAQUE = 0xFF000000  # the least that an opaque pixel can be
_LEAST_BLANK = 20  # pixels of one colour in a row. Fewer cost less to store than to blank


class Patch(NamedTuple):
    left: int  # even, as the top is, since WebP has no odd places
    top: int
    pixels: Frame
    blended: bool  # whether it is blank where the frame before shows through


def encoded_patches(
    frames: Iterable[Frame], encode: Callable[[Patch], Encoded], blank: int = 0
) -> Iterator[Encoded]:
    """Encode what changed in each frame, on every core. A patch is never empty."""

    def encoded(pair: tuple[Any, Any]) -> Encoded:
        before, frame = pair
        return encode(Patch(0, 0, frame, False) if before is None else _patch(before, frame, blank))

    return in_order(encoded, pairwise(chain([None], frames)), core_count())


def _patch(before: Frame, frame: Frame, blank: int) -> Patch:
    sparse, box = np.empty_like(frame), np.empty(4, np.int32)
    is_indexed = frame.itemsize == 1
    find = kernels().blank_unchanged_entries if is_indexed else kernels().blank_unchanged_colours
    is_opaque = is_indexed or frame.min() >= _OPAQUE
    find(before, frame, blank, _LEAST_BLANK if is_opaque else 1, sparse, box)
    left, top, right, bottom = box.tolist() if box[2] else (0, 0, 1, 1)
    left, top = left - left % 2, top - top % 2
    area = np.s_[top:bottom, left:right]
    # Blending can lay only opaque pixels exactly.
    blended = bool(is_opaque or ((frame[area] >= _OPAQUE) | (frame[area] == before[area])).all())
    return Patch(left, top, np.ascontiguousarray((sparse if blended else frame)[area]), blended)
