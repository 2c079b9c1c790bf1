"""Where a picture lies on its page, in pixels or on paper."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from psolisa import defaults
from psolisa.errors import UsageError
from psolisa.limits import MAX_OUTPUT_SIZE
from psolisa.paper_sizes import (
    INCH,
    PAPERS,
    UNITS,
    OutputSize,
    Pair,
    amount_of,
    check_bleed,
    check_dpi,
    check_margin,
    check_proportion,
    check_size,
    exact_pixels,
    follows_picture,
    lengths_of,
    millimetres,
    named_paper,
    short_side,
    way_up,
)

__all__ = [  # with those that callers take from here
    "INCH", "PAPERS", "OutputSize", "Pair", "check_bleed", "check_dpi", "check_margin",
    "check_proportion", "check_size", "exact_pixels", "follows_picture", "millimetres",
    "named_paper",
]  # fmt: skip

PIXELS_PER_INCH = 96  # at which an SVG prints, if it has no true size
_PLOT_MARGIN, _SMALL_PLOT_MARGIN, _SMALL_PAPER = "10mm", "10%", 100  # which is in millimetres
_MOST_ROUNDING = 0.01  # of a side. A picture that is further from its paper's shape gets margins.


class Layout(NamedTuple):
    """What is asked of a page, each part in its one spelling."""

    size: OutputSize | None = None
    dpi: int | None = None
    margin: str | None = None  # None is no margin too, but leaves a plot free to have its own
    bleed: str | None = None
    proportion: str | None = None  # that the picture was cropped for, which its pixels only near


class Page(NamedTuple):
    """What an output shows: the picture in the middle, and any margins and bleed."""

    pixels: tuple[int, int]
    # From each edge to the picture, as shares of the page's width and height. A picture that runs
    # past the edge has less than none.
    margins: Pair = (0, 0)
    millimetres: Pair | None = None  # if it has a true size
    dpi: int | None = None
    bleed: float = 0  # millimetres on each side, which all of the above include
    colour: str | None = None  # of the margins, unless they are bare paper

    @property
    def picture(self) -> tuple[int, int]:
        """The pixels that the picture takes."""
        (width, height), (across, down) = self.pixels, self.margins
        return max(1, round(width * (1 - 2 * across))), max(1, round(height * (1 - 2 * down)))

    @property
    def corner(self) -> tuple[int, int]:
        """The picture's top left pixel."""
        (width, height), (across, down) = self.pixels, self.picture
        return (width - across) // 2, (height - down) // 2

    def view(self, width: float, height: float) -> tuple[float, float, float, float]:
        """The page's left, top, width and height, in the units of a frame of this size."""
        across, down = width / (1 - 2 * self.margins[0]), height / (1 - 2 * self.margins[1])
        return (width - across) / 2, (height - down) / 2, across, down

    def shrunk(self, long: int) -> "Page":
        """The same for a screen, with a long side of at most so many pixels."""
        pixels = lay_out(self.pixels, min(long, max(self.pixels))).pixels
        return Page(pixels, self.margins, colour=self.colour)


def true_dpi(size: OutputSize | None, dpi: int | None) -> int | None:
    """None if the size is not a true one. A size in pixels is true only if given a dpi."""
    return dpi or (defaults.DPI if lengths_of(size) else None)


def long_side(size: OutputSize | None, dpi: int | None = None) -> int:
    """Of the page, in pixels. For a size that follows the picture, it is only a guess."""
    if follows_picture(size):
        return min(round((short_side(size) or 0) * 16 / 9) or defaults.OUTPUT_SIZE, MAX_OUTPUT_SIZE)
    if not isinstance(size, str):
        return size or defaults.OUTPUT_SIZE
    if exact := exact_pixels(size):
        return max(exact)
    inches, dpi = lengths_of(size)[-1] / INCH, dpi or defaults.DPI
    if (pixels := max(1, round(inches * dpi))) > MAX_OUTPUT_SIZE:
        raise UsageError(
            f"{size} at {dpi} dpi is {pixels:,} pixels, past the limit of {MAX_OUTPUT_SIZE:,}. "
            f"Lower --dpi to {math.floor(MAX_OUTPUT_SIZE / inches)} or less."
        )
    return pixels


def for_picture(picture: tuple[int, int], layout: Layout) -> Layout:
    """With a long side in place of a size that follows the picture."""
    if not follows_picture(layout.size):
        return layout
    long = max(picture)
    if short := short_side(layout.size):
        shape: Pair = picture
        border = 0.0
        if layout.proportion:
            shape = _shape(layout.proportion, picture)
        else:
            pixel = INCH / layout.dpi if layout.dpi else 1
            border = _length("margin", layout.margin, short * pixel, layout.dpi) / pixel
        if 2 * border >= short:
            raise _no_room(layout)
        long = round((short - 2 * border) * max(shape) / min(shape) + 2 * border)
    if long > MAX_OUTPUT_SIZE:
        raise UsageError(
            f"a size of {layout.size} makes this picture {long:,} pixels long, past the limit of "
            f"{MAX_OUTPUT_SIZE:,}. Give a smaller --output-size."
        )
    return layout._replace(size=long)


def lay_out(picture: tuple[int, int], *asked: Any) -> Page:
    """The page for a picture of this many pixels, given the fields of a Layout."""
    layout = for_picture(picture, Layout(*asked))
    long, dpi = long_side(layout.size, layout.dpi), true_dpi(layout.size, layout.dpi)
    sides, border = _sheet(picture, layout)
    bleed = _length("bleed", layout.bleed, 0, dpi)
    gaps = _gaps(picture, sides, border)
    if not _has_two_sides(layout.size):
        meant = layout.proportion and _sheet(_shape(layout.proportion, picture), layout)
        if meant and not any(_gaps(picture, *meant)):
            sides, border = meant
        elif border:
            sides, border = _around(picture, max(sides), border, layout.margin)
        elif not bleed:
            scale = long / max(picture)
            pixels = max(1, round(picture[0] * scale)), max(1, round(picture[1] * scale))
            return Page(pixels, millimetres=sides if dpi else None, dpi=dpi)
        gaps = 0, 0
    if 2 * border >= min(sides):
        raise _no_room(layout)
    taken = [side - 2 * border - gap for side, gap in zip(sides, gaps, strict=True)]
    # Where the picture meets the cut, it grows to fill the bleed.
    growth = max(1 + 2 * bleed / a if a == b else 1 for a, b in zip(taken, sides, strict=True))
    whole = sides[0] + 2 * bleed, sides[1] + 2 * bleed
    across, down = (round(1 - growth * a / b, 12) / 2 for a, b in zip(taken, whole, strict=True))
    width, height = (max(1, round(side / INCH * dpi if dpi else side)) for side in whole)
    page = Page((width, height), (across, down), whole if dpi else None, dpi, bleed)
    if (most := max(*page.pixels, *page.picture)) > MAX_OUTPUT_SIZE:
        raise UsageError(
            f"with its bleed, the picture is {most:,} pixels, past the limit of "
            f"{MAX_OUTPUT_SIZE:,}. Lower --dpi or --bleed."
        )
    return page


def for_screen(picture: tuple[int, int], layout: Layout) -> Page:
    """For what moves. It has no bleed, and no spare paper unless a margin was asked for."""
    page = lay_out(picture, *layout._replace(bleed=None))
    if exact_pixels(layout.size) or amount_of(layout.margin)[0]:
        return Page(page.pixels, page.margins)
    return Page(page.picture)


def for_plot(layout: Layout) -> Layout:
    """A pen at the very edge of its paper would catch on it, or draw on the bed."""
    if layout.margin is not None or len(sides := lengths_of(layout.size)) < 2:
        return layout
    return layout._replace(margin=_SMALL_PLOT_MARGIN if sides[0] < _SMALL_PAPER else _PLOT_MARGIN)


def with_size(
    picture: tuple[int, int], layout: Layout, size: OutputSize, dpi: int | None
) -> Layout:
    """A true margin keeps its length on another true size. Otherwise it keeps its share."""
    (amount, unit), is_true = amount_of(layout.margin), true_dpi(size, dpi) is not None
    margin = layout.margin
    if amount and unit != "%" and not (is_true and unit in UNITS) and (size, dpi) != layout[:2]:
        page = lay_out(picture, *layout._replace(bleed=None))
        share = _length("margin", margin, 0, page.dpi) / min(page.millimetres or page.pixels)
        margin = check_margin("margin", f"{min(100 * share, 49.999):.4f}%")
    return Layout(size, dpi, margin, layout.bleed if is_true else None, layout.proportion)


def crop_shape(proportion: str, whole: tuple[int, int], layout: Layout) -> Pair:
    """A proportion such as 4:5 or A4 is the page's, and the picture gets what the margins leave.

    On paper of another shape, it is the picture's own.
    """
    shape = _shape(proportion, _way_like(layout.size, whole))
    if not amount_of(layout.margin)[0]:
        return shape
    layout = for_picture(whole, layout._replace(proportion=proportion))
    (across, down), border = _sheet(shape, layout)
    if abs(across * shape[1] / (down * shape[0]) - 1) > _MOST_ROUNDING:
        return shape
    if 2 * border >= min(across, down):
        raise _no_room(layout)
    return across - 2 * border, down - 2 * border


def _no_room(layout: Layout) -> UsageError:
    size = layout.size or defaults.OUTPUT_SIZE
    return UsageError(
        f"a margin of {layout.margin} leaves no room for the picture at a size of {size}. "
        "Give a smaller --margin."
    )


def _shape(proportion: str, picture: Pair) -> Pair:
    """A paper is turned to suit the picture."""
    if lengths := lengths_of(proportion):
        return _turned(lengths, picture)
    across, down = map(float, proportion.split(":"))
    return across, down


def _way_like(size: OutputSize | None, picture: Pair) -> Pair:
    """What a paper is turned to suit: the way up that the size names, or else the picture."""
    return {"landscape": (2, 1), "portrait": (1, 2)}.get(way_up(size), picture)


def _turned(sides: Sequence[float], like: Pair) -> Pair:
    return (sides[0], sides[1]) if like[0] <= like[1] else (sides[1], sides[0])


def _has_two_sides(size: OutputSize | None) -> bool:
    return bool(exact_pixels(size)) or len(lengths_of(size)) == 2


def _sheet(shape: Pair, layout: Layout) -> tuple[Pair, float]:
    """The sides without bleed, and the margin: in millimetres, or with no true size in pixels."""
    lengths, dpi = lengths_of(layout.size), true_dpi(layout.size, layout.dpi)
    inch, dots = (INCH, dpi) if dpi else (1, 1)
    if exact := exact_pixels(layout.size):
        sides = exact[0] * inch / dots, exact[1] * inch / dots
    elif len(lengths) == 2:
        sides = _turned(lengths, _way_like(layout.size, shape))
    else:
        long = lengths[0] if lengths else long_side(layout.size) * inch / dots
        sides = shape[0] / max(shape) * long, shape[1] / max(shape) * long
    return sides, _length("margin", layout.margin, min(sides), dpi)


def _around(picture: Pair, long: float, border: float, margin: str | None) -> tuple[Pair, float]:
    """The sheet that has an even margin round the picture."""
    (amount, unit), ratio = amount_of(margin), min(picture) / max(picture)
    if amount and unit == "%":  # of a short side that the margin itself lengthens
        border /= 1 - amount / 50 * (1 - ratio)
    return _turned((ratio * (long - 2 * border) + 2 * border, long), picture), border


def _gaps(picture: Pair, sides: Pair, border: float) -> Pair:
    """What the picture leaves of the room inside the margins, when it is as large as fits."""
    room = [side - 2 * border for side in sides]
    if min(room) <= 0:
        return math.inf, math.inf
    scale = min(length / side for length, side in zip(room, picture, strict=True))
    # A crop to the room's shape is off by up to half a pixel, which would leave a hairline.
    across, down = (
        0 if gap <= min(0.51 * scale / min(room), _MOST_ROUNDING) * length else gap
        for length, side in zip(room, picture, strict=True)
        for gap in [length - scale * side]
    )
    return across, down


def _length(name: str, text: str | None, short_side: float, dpi: int | None) -> float:
    """In the units of a sheet."""
    amount, unit = amount_of(text)
    if not amount or unit == "%":
        return (amount or 0) / 100 * short_side
    if unit == "px":
        return amount * INCH / dpi if dpi else amount
    if not dpi:
        other = ", or give it in pixels or as a percentage" if name == "margin" else ""
        raise UsageError(
            f"a {name} of {text} needs a true size. Add one such as --output-size A4{other}."
        )
    return amount * UNITS[unit]
