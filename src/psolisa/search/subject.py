"""What --cut-out and --focus subject do to a working picture."""

import contextlib
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from psolisa.backends.records import Floats
from psolisa.boxes import View
from psolisa.options.settings import Settings
from psolisa.picture import Source
from psolisa.picture.subject import find_subject
from psolisa.picture.subject.edges import cut_along
from psolisa.picture.subject.marks import Marks
from psolisa.system.files import read_bytes


class Subject(NamedTuple):
    pixels: Floats  # cut out, if that was asked for
    mask: Floats | None  # from 0 to 1. None if there is no subject
    notes: tuple[str, ...]


def rereadable(image: Source) -> Source:
    """The picture is read twice, which a pipe does not allow."""
    with contextlib.suppress(OSError, ValueError):  # reading it will say what is wrong
        if isinstance(image, str | os.PathLike) and Path(image).is_fifo():
            return read_bytes(image)
    return image


def subject_of(
    image: Source, pixels: Floats, view: View, settings: Settings, mends: Source | None
) -> Subject:
    """`pixels` show this view of the image. `mends` is a mask, which may have marks."""
    mask = find_subject(image, pixels, view)
    if settings.cut_out and mends is not None:
        marks = Marks.load(mends, (pixels.shape[1], pixels.shape[0]), view)
        if mask is None and (marks.keep.any() or marks.remove.any()):
            mask = np.full_like(marks.keep, not marks.keep.any())
        mask = None if mask is None else marks.mended(mask)
    if mask is None:
        outcome = "all of the picture is drawn" if settings.cut_out else "none gets more detail"
        return Subject(pixels, None, (f"No subject stands out, so {outcome}.",))
    return Subject(cut_along(mask, pixels) if settings.cut_out else pixels, mask, ())
