"""A decoded picture, before any of its pixels are converted."""

from dataclasses import dataclass, field

from PIL import Image

from psolisa import limits
from psolisa.boxes import Size
from psolisa.picture.formats import UnreadableError

# Whole-picture copies would double the memory, so work is done in strips of about this size.
_STRIP_PIXELS = 1 << 20


@dataclass
class Raster:
    image: Image.Image
    """Possibly the caller's own, so never changed."""
    orientation: int = 1
    """The EXIF orientation that is still to be applied."""
    drafted_from: Size | None = None
    """The stored size, if the decoder has already shrunk the picture."""
    draft_scale: int = 1
    profile: bytes | None = None
    cicp: tuple[int, int] | None = None
    """The H.273 codes of the primaries and the transfer curve."""
    key: int | tuple[int, ...] | None = None
    """The one sample value or colour that stands for transparent."""
    notes: list[str] = field(default_factory=list)
    alpha: Image.Image | None = None
    """For CMYK and Lab, which have no mode with alpha."""
    pixel_aspect: float = 1
    """A stored pixel's width over its height."""

    @property
    def stored_size(self) -> Size:
        return self.drafted_from or self.image.size

    @property
    def size(self) -> Size:
        """The full size, upright and in square pixels."""
        return upright(squared(self.stored_size, self.pixel_aspect), self.orientation)


def squared(size: Size, pixel_aspect: float) -> Size:
    """The size in square pixels. The coarser side is stretched, so that no detail is lost."""
    return round(size[0] * max(pixel_aspect, 1)), round(size[1] / min(pixel_aspect, 1))


def upright(size: Size, orientation: int) -> Size:
    return (size[1], size[0]) if orientation >= 5 else size


def strips(width: int, top: int, bottom: int) -> list[tuple[int, int]]:
    step = max(1, _STRIP_PIXELS // width)
    return [(row, min(row + step, bottom)) for row in range(top, bottom, step)]


def past_limit(amount: str) -> UnreadableError:
    limit = f"{limits.MAX_INPUT_PIXELS / 1e6:g} megapixels"
    return UnreadableError(f"it has {amount} pixels, past the limit of {limit}. Shrink it first")


def check_size(width: int, height: int) -> None:
    if width < 1 or height < 1:
        raise UnreadableError("it has no pixels")
    if width * height > limits.MAX_INPUT_PIXELS:
        raise past_limit(f"{width:,} x {height:,}")
