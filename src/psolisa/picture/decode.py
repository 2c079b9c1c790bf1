"""From a file or a PIL image to a raster."""

from collections.abc import Callable
from typing import IO, Any, cast

from PIL import Image

from psolisa.boxes import Size
from psolisa.picture.decoded_image import Raster, check_size, upright
from psolisa.picture.eight_bits import WHITE_16, eight_bit, find_white, image_strips
from psolisa.picture.formats import Format, open_as

_ORIENTATION, _BITS_PER_SAMPLE = 274, 258
_NCLX_WITHIN = 1 << 16
_WHITE_12 = 4095


def _valid_orientation(value: object) -> int:
    return value if isinstance(value, int) and 1 <= value <= 8 else 1


def _orientation(image: Image.Image) -> int:
    try:
        value = image.getexif().get(_ORIENTATION)
    except Exception:  # Broken metadata is no reason to refuse good pixels.
        return 1
    return _valid_orientation(value)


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
    tags = getattr(image, "tag_v2", {})
    white: float
    if tags.get(_BITS_PER_SAMPLE) == (12,):
        white = _WHITE_12
    elif image.mode.startswith("I;16") or (image.mode, image.format) == ("I", "PPM"):
        white = WHITE_16
        if 0 < (peak := max(int(part.max()) for part in image_strips(image))) <= _WHITE_12:
            raster.notes.append(
                f"The picture is nearly black: its 16-bit values reach only {peak:,} of 65,535."
            )
    else:
        white = find_white(image_strips(image), raster.notes)
    raster.image = eight_bit(image_strips(image), white, "L", image.size)
    if raster.key is not None:
        shown = (part != raster.key for part in image_strips(image))
        raster.image.putalpha(eight_bit(shown, 1, "L", image.size))


def _loaded(image: Image.Image, notes: list[str]) -> Raster:
    image.load()  # Pillow turns a TIFF upright here and drops the tag, so read that afterwards.
    if image.mode in ("P", "PA") and image.palette is None:
        raise ValueError("its palette is missing")
    raster = Raster(image, _orientation(image), notes=notes)
    if (profile := image.info.get("icc_profile")) and isinstance(profile, bytes):
        raster.profile = profile
    elif nclx := image.info.get("nclx_profile"):
        raster.cicp = nclx["color_primaries"], nclx["transfer_characteristics"]
    if image.mode in ("1", "L", "RGB") or image.mode.startswith("I"):
        raster.key = image.info.get("transparency")
    if isinstance(raster.key, tuple) and max(raster.key) > 255:
        raster.key = tuple(value >> 8 for value in raster.key)  # From a 16-bit PNG.
    if image.mode.startswith(("I", "F")):
        _flatten_depth(raster)
    return raster


def _frame_note(index: int) -> str:
    which = f"frame {index + 1}" if index else "the first frame"
    return f"The picture has several frames or pages; only {which} was used."


def _frame_notes(image: Image.Image) -> list[str]:
    moves = image.format in ("GIF", "WEBP", "PNG", "AVIF")
    advice = " To redraw them all, use psolisa video." if moves else ""
    return [_frame_note(image.tell()) + advice] if _has_more_frames(image) else []


def _avif_codes(file: IO[bytes]) -> tuple[int, int] | None:
    """Pillow does not pass on the colour box, which lies among the properties at the start."""
    file.seek(0)
    box = file.read(_NCLX_WITHIN).partition(b"\0\0\0\x13colrnclx")[2]
    return (int.from_bytes(box[:2]), int.from_bytes(box[2:4])) if box else None


def from_image(image: Image.Image) -> Raster:
    """Use the frame that the caller's image is on."""
    check_size(*image.size)
    return _loaded(image, _frame_notes(image))


def from_file(file: IO[bytes], kind: Format, target: Callable[[Size], Size]) -> Raster:
    """Decode the first frame. `target` gives the size wanted of a picture of some upright size."""
    notes = []
    if kind.name == "TIFF":
        from psolisa.picture import tiff

        tags = tiff.read_tags(file)
        if tiff.is_raw_preview(tags):
            notes.append("Only the preview inside this camera raw file was used.")
        if tiff.is_beyond_pillow(tags):
            raster = tiff.read_deep(file, tags, [*notes, _frame_note(0)] if tags.next else notes)
            raster.orientation = _valid_orientation(tags.get(_ORIENTATION))
            return raster

    image = open_as(kind, file)
    stored = image.size
    check_size(*stored)
    notes += _frame_notes(image)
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

    raster = _loaded(image, notes)
    raster.cicp = codes or raster.cicp
    if scale > 1:
        raster.drafted_from, raster.draft_scale = stored, scale
    return raster
