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

    @property
    def size(self) -> Size:
        """The full size, upright."""
        return upright(self.drafted_from or self.image.size, self.orientation)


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
