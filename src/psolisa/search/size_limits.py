"""--min-size, --max-size and --stroke-width, from output pixels to those of the working picture."""

import math

from psolisa.boxes import Size
from psolisa.errors import UsageError
from psolisa.options.settings import Settings

MARGIN = 0.04  # working pixels that rounding may add
_SIZE_MARGIN = 1.002  # an output's sides are whole pixels, so its scale is not quite even


def size_limits(settings: Settings, size: Size, output_size: int) -> tuple[float | None, ...]:
    """The least and the most, drawn in so that rounding does not cross them."""
    _check(settings, size, output_size)
    least, most, scale = settings.min_size, settings.max_size, max(size) / output_size
    low = least and least * scale * _SIZE_MARGIN + MARGIN
    high = most and max(most * scale / _SIZE_MARGIN - MARGIN, most * scale / 2)
    return ((low + high) / 2,) * 2 if low and high and low > high else (low, high)


def _check(settings: Settings, size: Size, output_size: int) -> None:
    output = [side * output_size / max(size) for side in size]
    needed = max(settings.min_size or 0, 2 * (settings.stroke_width or 0))
    room = min(output) if settings.inside and settings.kinds == ("circle",) else max(output)
    if needed > room:
        name = "min-size" if needed == settings.min_size else "stroke-width"
        raise UsageError(
            f"{name} is too large for an output of {output[0]:.0f} x {output[1]:.0f} pixels. "
            f"Lower it, or raise output-size.{settings.origin(name)}"
        )
    if settings.max_size and settings.max_size < (pixel := output_size / max(size)):
        raise UsageError(
            "max-size is less than one pixel of the picture that is being fitted. "
            f"Raise it to {math.ceil(pixel)} or more.{settings.origin('max-size')}"
        )
