"""From a file or a PIL image to a raster."""

import struct
from collections.abc import Callable
from typing import IO, Any, cast

from PIL import Image

from psolisa.boxes import Size
from psolisa.picture import icc, metadata
from psolisa.picture.decoded_image import Raster, check_size, squared, upright
from psolisa.picture.eight_bits import WHITE_16, eight_bit, find_white, image_strips
from psolisa.picture.formats import Format, named, open_as

Target = Callable[[Size], Size]

_BAD_DATA = OSError, EOFError, SyntaxError, ValueError, LookupError, TypeError, struct.error
_BITS_PER_SAMPLE = 258
_FIRST_CHUNK_NAME = 12
_NCLX_WITHIN = 1 << 16
_WHITE_12 = 4095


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
    raster = Raster(image, metadata.orientation(image), notes=notes)
    if (profile := image.info.get("icc_profile")) and isinstance(profile, bytes):
        raster.profile = profile
    elif nclx := image.info.get("nclx_profile"):
        raster.cicp = nclx["color_primaries"], nclx["transfer_characteristics"]
    elif image.format == "PNG" and "icc_profile" in image.info:  # Pillow could not inflate it.
        notes.append(icc.UNUSABLE)
    else:
        raster.profile = metadata.camera_profile(image)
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
    # An image made from an opened one has no format, and keeps a dpi that may no longer be true.
    aspect = metadata.pixel_aspect(image) if image.format else 1
    notes = _frame_notes(image)
    if (image.format, image.mode) == ("PSD", "RGBA"):
        notes.append("Pillow misreads the transparency of a Photoshop file. Give its path instead.")
    return _with_aspect(_loaded(image, notes), aspect)


def _with_aspect(raster: Raster, aspect: float) -> Raster:
    raster.pixel_aspect = aspect
    if raster.size != upright(raster.stored_size, raster.orientation):
        width, height = raster.size
        raster.notes.append(
            f"The picture's pixels are not square, so it was stretched to {width} x {height}."
        )
    return raster


def _by_pillow(file: IO[bytes], kind: Format, target: Target, turn: int | None = None) -> Raster:
    """`turn` is the orientation, where the file that holds this one gives it."""
    image = open_as(kind, file)
    stored = image.size
    check_size(*stored)
    notes = _frame_notes(image)
    scale, codes = 1, None
    aspect = metadata.pixel_aspect(image)
    if kind.name == "JPEG":
        from psolisa.picture import jpeg

        turn = turn or metadata.orientation(image)
        wanted = upright(target(upright(squared(stored, aspect), turn)), turn)
        scale = jpeg.draft(cast(Any, image), file, wanted)
    elif kind.name == "PNG":
        from psolisa.picture import png

        codes = png.scan(file)
        image = png.with_exact_key(image, file)
    elif kind.name == "AVIF" and not image.info.get("icc_profile"):
        codes = _avif_codes(file)

    raster = _loaded(image, notes)
    if kind.name == "JPEG" and jpeg.ends_in_grey(image):
        from psolisa.picture import jpeg_repair

        if jpeg_repair.ends_early(file):
            raise EOFError("the pixel data ends early")
    raster.cicp = codes or raster.cicp
    raster.orientation = turn or raster.orientation
    if scale > 1:
        raster.drafted_from, raster.draft_scale = stored, scale
    return _with_aspect(raster, aspect)


def _jpeg(file: IO[bytes], target: Target, turn: int | None = None) -> Raster:
    try:
        return _by_pillow(file, named("JPEG"), target, turn)
    except _BAD_DATA:
        from psolisa.picture import jpeg_repair

        if (repaired := jpeg_repair.repaired(file)) is None:
            raise
    return _by_pillow(repaired, named("JPEG"), target, turn)


def _png(file: IO[bytes], target: Target) -> Raster:
    file.seek(_FIRST_CHUNK_NAME)
    if not (is_apples := file.read(4) == b"CgBI"):
        try:
            return _by_pillow(file, named("PNG"), target)
        except _BAD_DATA:
            pass  # If the fault is not in the metadata, the second try meets it too.
    from psolisa.picture import png_repair

    notes: list[str] = []
    raster = _by_pillow(png_repair.repaired(file, notes), named("PNG"), target)
    raster.notes += notes
    if is_apples:
        raster.image = png_repair.from_apples_channels(raster.image)
    return raster


def _tiff_page(file: IO[bytes], target: Target) -> Raster:
    from psolisa.picture import tiff

    tags = tiff.read_tags(file)
    tiff.check_supported(tags)
    if not tiff.is_beyond_pillow(tags):
        return _by_pillow(file, named("TIFF"), target)
    raster = tiff.read_deep(file, tags, [_frame_note(0)] if tags.next else [])
    raster.orientation = metadata.orientation_in(tags) or 1
    if raster.profile is None and raster.image.mode in ("RGB", "RGBA"):
        raster.profile = tiff.camera_profile(file, tags)
    return _with_aspect(raster, metadata.aspect_in(tags))


def _tiff(file: IO[bytes], target: Target) -> Raster:
    from psolisa.picture import raw_previews

    if (found := raw_previews.largest(file)) is None:
        return _tiff_page(file, target)
    if found.is_jpeg:
        raster = _jpeg(found.file, target, found.orientation)
    else:
        raster = _tiff_page(found.file, target)
        raster.orientation = found.orientation or raster.orientation
        raster.notes = [note for note in raster.notes if note != _frame_note(0)]
    raster.profile = raster.profile or found.profile
    raster.notes += [*found.notes, _frame_note(0)] if found.has_more_pages else found.notes
    return raster


def from_file(file: IO[bytes], kind: Format, target: Target) -> Raster:
    """Decode the first frame. `target` gives the size wanted of a picture of some upright size."""
    if kind.name == "PSD":
        from psolisa.picture import photoshop

        return _with_aspect(*photoshop.read(file))
    if kind.name == "JPEG":
        return _jpeg(file, target)
    if kind.name == "PNG":
        return _png(file, target)
    if kind.name == "TIFF":
        return _tiff(file, target)
    return _by_pillow(file, kind, target)
