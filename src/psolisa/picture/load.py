"""Loading a picture or a mask from wherever it is."""

import contextlib
import io
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa import limits
from psolisa.boxes import Box, Size, View, resized
from psolisa.errors import PsolisaError, UsageError, check_integer
from psolisa.picture import decode
from psolisa.picture import pillow_state as pillow_state
from psolisa.picture.crop import Crop
from psolisa.picture.decoded_image import Raster, strips
from psolisa.picture.eight_bits import array_image
from psolisa.picture.formats import HEAD_BYTES, Format, UnreadableError, identify
from psolisa.picture.shrink import fit, to_upright_srgb
from psolisa.system.files import StrPath, open_to_read, reason

Source = StrPath | bytes | Image.Image | NDArray[Any]

_LUMA_PER_MILLE = (299, 587, 114)


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: NDArray[np.float32]
    """Height x width x 4: premultiplied sRGB and alpha, from 0 to 1."""
    notes: tuple[str, ...]
    """Sentences for the user about what could not be kept."""
    view: View
    """The part of the original that the pixels show."""

    @property
    def original_size(self) -> Size:
        """Width and height, upright and before cropping or shrinking."""
        return self.view.whole


@contextlib.contextmanager
def _opened(source: StrPath | bytes) -> Iterator[tuple[IO[bytes], Format]]:
    if not isinstance(source, bytes) and "\0" in os.fspath(source):
        raise UnreadableError("a file name cannot hold a null character")
    with io.BytesIO(source) if isinstance(source, bytes) else open_to_read(source) as file:
        head = file.read(HEAD_BYTES)
        kind = identify(head)  # Before the rest of a pipe, which may never end.
        yield file if file.seekable() else io.BytesIO(head + file.read()), kind


def _read(
    source: Source, name: str, target: Callable[[Size], Size], crop: Crop | None
) -> tuple[Image.Image, tuple[str, ...], View]:
    """Return the wanted part, at the size that `target` gives it, and let go of the rest."""

    def finish(raster: Raster) -> tuple[Image.Image, tuple[str, ...], View]:
        view = crop.view(raster.size, lambda: _faces(raster)) if crop else View.all_of(raster.size)
        image = to_upright_srgb(raster, target(view.size), view.box)
        return image, tuple(dict.fromkeys(raster.notes)), view

    def needed(whole: Size) -> Size:
        part = crop.size_in(whole) if crop else whole
        width, height = (
            round(to * a / b) for to, a, b in zip(target(part), whole, part, strict=True)
        )
        return width, height

    try:
        if isinstance(source, np.ndarray):
            with pillow_state.pillow_settings():
                return finish(Raster(array_image(np.asarray(source), name)))
        if isinstance(source, Image.Image):
            with pillow_state.pillow_settings(), pillow_state.decoding(source.format or "image"):
                return finish(decode.from_image(source))
        if isinstance(source, str | os.PathLike | bytes):
            with _opened(source) as (file, kind), pillow_state.pillow_settings():
                with pillow_state.decoding(kind.name):
                    raster = decode.from_file(file, kind, needed)
                return finish(raster)
    except (UnreadableError, OSError) as error:
        raise PsolisaError(f"cannot read {name}: {reason(error)}") from error
    except MemoryError as error:
        raise PsolisaError(f"cannot read {name}: out of memory. Shrink it first") from error
    raise UsageError(
        f"{name} must be a path, bytes, a PIL image or a NumPy array, not {type(source).__name__}"
    )


def _faces(raster: Raster) -> list[Box]:
    from psolisa.picture import faces

    small = to_upright_srgb(raster, fit(raster.size, faces.CLOSE_SIDE), (0, 0, *raster.size))
    found = faces.find_faces(_as_floats(small), faces.CLOSE_SIDE)
    return resized(found or [], small.size, raster.size)


def _name(source: Source, otherwise: str) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else otherwise


def load_picture(
    source: Source, size: int, *, name: str | None = None, crop: Crop | None = None
) -> Picture:
    """Read a picture, shrunk so that its long side is at most `size`. `name` is for messages."""
    size = check_integer("size", size, 1, limits.MAX_WORKING_SIZE)
    name = name or _name(source, "the picture")
    image, notes, view = _read(source, name, lambda full: fit(full, size), crop)
    return Picture(_as_floats(image), notes, view)


def _as_floats(image: Image.Image) -> NDArray[np.float32]:
    pixels = np.empty((image.height, image.width, 4), np.float32)
    for top, bottom in strips(image.width, 0, image.height):
        with pillow_state.pillow_settings():  # Even a crop is subject to Pillow's pixel limit.
            strip = image.crop((0, top, image.width, bottom))
        rows = np.asarray(strip.convert("RGBA") if strip.mode == "RGB" else strip)
        if image.mode == "RGBa":
            rows = np.minimum(rows, rows[..., 3:])  # Lanczos can ring colour above alpha.
        np.divide(rows, np.float32(255), out=pixels[top:bottom])
    return pixels


def load_mask(
    source: Source, width: int, height: int, view: View | None = None
) -> NDArray[np.float32]:
    """Read a picture's brightness from 0 to 1, stretched to this size. Transparent is dark.

    With a `view`, the mask lies over the whole picture, and is cropped as that is.
    """
    luma = load_mask_colours(source, width, height, view) @ np.array(_LUMA_PER_MILLE, np.float32)
    return np.asarray(luma / np.float32(255_000), np.float32)


def load_mask_colours(
    source: Source, width: int, height: int, view: View | None
) -> NDArray[np.uint8]:
    size = (
        check_integer("width", width, 1, limits.MAX_WORKING_SIZE),
        check_integer("height", height, 1, limits.MAX_WORKING_SIZE),
    )
    crop = Crop(view) if view and view.crops else None
    image, _, _ = _read(source, _name(source, "the mask"), lambda _: size, crop)
    return np.asarray(image)[..., :3]
