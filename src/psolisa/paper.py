"""Output sizes, in pixels or on paper, and where a picture lies on its page."""

import math
import re
from typing import Any, NamedTuple

from psolisa import defaults
from psolisa.errors import UsageError, check_integer
from psolisa.limits import MAX_DPI, MAX_OUTPUT_SIZE

OutputSize = int | str  # the long side in pixels, a length such as "30cm", or a paper
Pair = tuple[float, float]

INCH = 25.4  # millimetres
PIXELS_PER_INCH = 96  # at which an SVG prints, if it has no true size
_UNITS = {"mm": 1, "cm": 10, "in": INCH}
_A_SIDES = (1189, 841, 594, 420, 297, 210, 148, 105)
PAPERS: dict[str, Pair] = {  # short and long sides, in millimetres
    **{f"A{n}": (_A_SIDES[n + 1], _A_SIDES[n]) for n in range(7)},
    "letter": (215.9, 279.4),
    "legal": (215.9, 355.6),
    "tabloid": (279.4, 431.8),
}
_NUMBER = r"([0-9]{1,6}(?:\.[0-9]{1,6})?)"
_LENGTHS = re.compile(rf"{_NUMBER}(?:x{_NUMBER})?({'|'.join(_UNITS)})")
_MOST_ROUNDING = 0.01  # of a side. A picture that is further from its paper's shape gets margins.


class Page(NamedTuple):
    """What a still output shows: the picture in the middle, and on named paper any margins."""

    pixels: tuple[int, int]
    margins: Pair = (0, 0)  # on each side, as shares of the page's width and height
    millimetres: Pair | None = None  # if it has a true size
    dpi: int | None = None

    @property
    def picture(self) -> tuple[int, int]:
        """The pixels that the picture takes."""
        (width, height), (across, down) = self.pixels, self.margins
        return max(1, round(width * (1 - 2 * across))), max(1, round(height * (1 - 2 * down)))

    def view(self, width: float, height: float) -> tuple[float, float, float, float]:
        """The page's left, top, width and height, in the units of a frame of this size."""
        across, down = width / (1 - 2 * self.margins[0]), height / (1 - 2 * self.margins[1])
        return (width - across) / 2, (height - down) / 2, across, down


def named_paper(text: str) -> str | None:
    """The usual spelling of a paper's name, such as A4 for a4."""
    return next((name for name in PAPERS if name.lower() == text.strip().lower()), None)


def check_size(name: str, value: Any) -> OutputSize:
    """Return a size in its one spelling."""
    if isinstance(value, str):
        text = "".join(value.lower().split())
        if paper := named_paper(text):
            return paper
        if _LENGTHS.fullmatch(text) and min(_sides(text)) > 0:
            return text
        if re.fullmatch("-?[0-9]{1,20}(px)?", text):
            value = int(text.removesuffix("px"))
    try:
        return check_integer(name, value, 1, MAX_OUTPUT_SIZE)
    except UsageError:
        raise UsageError(
            f"{name} must be a whole number from 1 to {MAX_OUTPUT_SIZE:,}, in pixels; a length "
            f"such as 30cm or 12in; or a paper such as A4, letter or 8x10in; not {value!r:.40}"
        ) from None


def millimetres(text: str) -> float | None:
    """Of a length such as 0.5mm. None if it is no length."""
    found = _LENGTHS.fullmatch(text := re.sub(r"^\.", "0.", "".join(text.lower().split())))
    return _sides(text)[0] if found and not found[2] else None


def check_dpi(name: str, value: Any) -> int:
    return check_integer(name, value, 1, MAX_DPI)


def long_side(size: OutputSize | None, dpi: int | None = None) -> int:
    """Of the page, in pixels."""
    if not isinstance(size, str):
        return size or defaults.OUTPUT_SIZE
    inches, dpi = _sides(size)[-1] / INCH, dpi or defaults.DPI
    if (pixels := max(1, round(inches * dpi))) > MAX_OUTPUT_SIZE:
        raise UsageError(
            f"{size} at {dpi} dpi is {pixels:,} pixels, past the limit of {MAX_OUTPUT_SIZE:,}. "
            f"Lower --dpi to {math.floor(MAX_OUTPUT_SIZE / inches)} or less."
        )
    return pixels


def lay_out(picture: tuple[int, int], size: OutputSize | None, dpi: int | None = None) -> Page:
    """The page for a picture of this many pixels. A size in pixels is true only if given a dpi."""
    long = long_side(size, dpi)
    if isinstance(size, str):
        sides, dpi = _sides(size), dpi or defaults.DPI
        if len(sides) == 2:
            return _on_paper(picture, sides if picture[0] <= picture[1] else sides[::-1], dpi)
    across, down = (side / max(picture) for side in picture)
    scale = long / max(picture)
    pixels = max(1, round(picture[0] * scale)), max(1, round(picture[1] * scale))
    if dpi is None:
        return Page(pixels)
    length = _sides(size)[0] if isinstance(size, str) else long * INCH / dpi
    return Page(pixels, millimetres=(across * length, down * length), dpi=dpi)


def _on_paper(picture: tuple[int, int], paper: list[float], dpi: int) -> Page:
    scale = min(length / side for length, side in zip(paper, picture, strict=True))
    spare = [length - scale * side for length, side in zip(paper, picture, strict=True)]
    # A crop to the paper's shape is off by up to half a pixel, which would leave a white hairline.
    across, down = (
        0 if gap <= min(0.51 * scale, _MOST_ROUNDING * length) else gap / length / 2
        for gap, length in zip(spare, paper, strict=True)
    )
    width, height = (max(1, round(length / INCH * dpi)) for length in paper)
    return Page((width, height), (across, down), (paper[0], paper[1]), dpi)


def _sides(size: str) -> list[float]:
    """In millimetres: one length, or a paper's short and long sides."""
    if found := _LENGTHS.fullmatch(size):
        *numbers, unit = filter(None, found.groups())
        return sorted(float(number) * _UNITS[unit] for number in numbers)
    return list(PAPERS[size])
