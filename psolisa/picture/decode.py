"""From a file or a PIL image to a raster."""

from collections.abc import Callable
from typing import IO, Any, cast

import numpy as np
from PIL import Image

from psolisa.picture.formats import Format, open_as
from psolisa.picture.raster import Raster, Size, check_size, upright
from psolisa.picture.samples import find_white, samples_image

_ORIENTATION, _BITS_PER_SAMPLE, _PHOTOMETRIC = 274, 258, 262
_NCLX_WITHIN = 1 << 16
_NEARLY_BLACK = 4096


def _orientation(image: Image.Image) -> int:
    try:
        value = image.getexif().get(_ORIENTATION)
    except Exception:  # Broken metadata is no reason to refuse good pixels.
        return 1
    return value if isinstance(value, int) and 1 <= value <= 8 else 1


def _has_more_frames(image: Image.Image) -> bool:
    # These hold previews, depth maps or layers of the one picture.
    if image.format in ("MPO", "PSD"):
        return False
    try:
        return bool(getattr(image, "is_animated", False))
    except Exception:  # The damage lies in a frame that is not used.
        return True


def _flatten_depth(raster: Raster) -> None:
    """Replace 16-bit, 32-bit and float grey, which Pillow would clip at 255, with 8-bit grey."""
    image = raster.image
    samples = np.asarray(image)
    tags = getattr(image, "tag_v2", {})
    white: float
    if image.mode.startswith("I;16") or (image.mode, image.format) == ("I", "PPM"):
        samples = samples.astype(np.uint16, copy=False)
        white = 4095 if tags.get(_BITS_PER_SAMPLE) == (12,) else 65_535
        if white > _NEARLY_BLACK > (peak := int(samples.max())) > 0:
            raster.notes.append(
                f"The picture is nearly black: its 16-bit values reach only {peak:,} of 65,535."
            )
    else:
        white = find_white(samples, raster.notes)
    raster.image = samples_image(samples, white)
    if tags.get(_PHOTOMETRIC) == 0:
        raster.image = raster.image.point(range(255, -1, -1))
    if raster.key is not None:
        raster.image.putalpha(Image.fromarray(samples != raster.key))


def from_image(image: Image.Image) -> Raster:
    check_size(*image.size)
    image.load()  # Pillow turns a TIFF upright here and drops the tag, so read that afterwards.
    raster = Raster(image, _orientation(image))
    if (profile := image.info.get("icc_profile")) and isinstance(profile, bytes):
        raster.profile = profile
    elif nclx := image.info.get("nclx_profile"):
        raster.cicp = nclx["color_primaries"], nclx["transfer_characteristics"]
    if image.mode in ("1", "L", "RGB") or image.mode.startswith("I"):
        raster.key = image.info.get("transparency")
    if image.mode.startswith(("I", "F")):
        _flatten_depth(raster)
    return raster


def frame_notes(image: Image.Image) -> list[str]:
    if not _has_more_frames(image):
        return []
    which = f"frame {image.tell() + 1}" if image.tell() else "the first frame"
    return [f"The picture has several frames or pages; only {which} was used."]


def _avif_codes(file: IO[bytes]) -> tuple[int, int] | None:
    """Pillow does not pass on the colour box, which lies among the properties at the start."""
    file.seek(0)
    box = file.read(_NCLX_WITHIN).partition(b"\0\0\0\x13colrnclx")[2]
    return (int.from_bytes(box[:2]), int.from_bytes(box[2:4])) if box else None


def from_file(file: IO[bytes], kind: Format, target: Callable[[Size], Size]) -> Raster:
    """Decode the first frame. `target` gives the size wanted of a picture of some upright size."""
    image = open_as(kind, file)
    stored = image.size
    check_size(*stored)
    notes = frame_notes(image)
    scale, codes = 1, None
    if kind.name == "JPEG":
        from psolisa.picture import jpeg

        turn = _orientation(image)
        scale = jpeg.draft(cast(Any, image), file, upright(target(upright(stored, turn)), turn))
    elif kind.name == "PNG":
        from psolisa.picture import png

        codes = png.scan(file)
        image = png.with_exact_key(image, file)
    elif kind.name == "AVIF" and not image.info.get("icc_profile"):
        codes = _avif_codes(file)

    raster = from_image(image)
    raster.notes += notes
    raster.cicp = codes or raster.cicp
    if scale > 1:
        raster.drafted_from, raster.draft_scale = stored, scale
    return raster
