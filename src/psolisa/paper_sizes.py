"""Sizes, margins and proportions: from what is typed, to the one spelling that is saved."""

import re
from typing import Any

from psolisa import spellings
from psolisa.errors import UsageError, check_integer
from psolisa.limits import MAX_DPI, MAX_OUTPUT_SIZE

# The long side in pixels, the short one as "1080p", both as "1080x1920", "original", a length, or a
# paper. That may have its way up after a space, as in "A4 landscape".
OutputSize = int | str
Pair = tuple[float, float]

INCH = 25.4  # millimetres
UNITS = {"mm": 1, "cm": 10, "in": INCH}
_A_SIDES = (1189, 841, 594, 420, 297, 210, 148, 105)
PAPERS: dict[str, Pair] = {  # short and long sides, in millimetres
    **{f"A{n}": (_A_SIDES[n + 1], _A_SIDES[n]) for n in range(7)},
    "letter": (215.9, 279.4),
    "legal": (215.9, 355.6),
    "tabloid": (279.4, 431.8),
}
_NUMBER = r"([0-9]{1,6}(?:\.[0-9]{1,6})?)"
_LENGTHS = re.compile(rf"{_NUMBER}(?:x{_NUMBER})?({'|'.join(UNITS)})")
_PIXELS = re.compile(r"([0-9]{1,9})x([0-9]{1,9})(?:px)?")
_FEWEST_PIXELS = 40  # two unequal sides under this are more likely inches or centimetres
_FRAMES = {(30, 40), (40, 50), (50, 70), (70, 100)}  # as are these, which shops sell
_MARGIN = re.compile(rf"{_NUMBER}(px|%|{'|'.join(UNITS)})?")
ORIGINAL = "original"
_ORIGINALS = ORIGINAL, "original size", "source", "native", "same"
_WAYS = {
    **dict.fromkeys(("landscape", "horizontal"), "landscape"),
    **dict.fromkeys(("portrait", "vertical", "upright"), "portrait"),
}
_SCREENS: dict[str, OutputSize] = {
    **{"1k": 1024, "2k": 2048, "4k": 3840, "5k": 5120, "6k": 6144, "8k": 7680},
    **dict.fromkeys(("uhd", "ultrahd", "4kuhd", "uhd4k"), 3840),
    **{"8kuhd": 7680, "fhd": "1080p", "fullhd": "1080p", "qhd": "1440p"},
}
_BY = r"[\u00d7\u2715*]|(?<!p)(?<!pi)x|by"  # but not the x of px or pixels


def named_paper(text: str) -> str | None:
    """The usual spelling of a paper's name, such as A4 for a4."""
    word = "".join(text.lower().split()).replace("-", "").replace("_", "")
    word = word.removeprefix("us").removeprefix("din").removeprefix("iso")
    return next((name for name in PAPERS if name.lower() == word), None)


def check_size(name: str, value: Any) -> OutputSize:
    """Return a size in its one spelling."""
    size = _read_size(name, value) if isinstance(value, str) else value
    if isinstance(size, str):
        return size
    try:
        return check_integer(name, size, 1, MAX_OUTPUT_SIZE)
    except UsageError:
        raise UsageError(
            f"{name} must be a whole number from 1 to {MAX_OUTPUT_SIZE:,}, in pixels; two such as "
            "1080x1920; 4K, 1080p or original; a length such as 30cm or 12in; or a paper such as "
            f"A4, letter or 8x10in; not {value!r:.40}"
        ) from None


def read_pixels(value: Any) -> Any:
    """The long side that text such as 1,920 px or 4K gives. Or else the value."""
    known = _SCREENS.get(spellings.named(value, _SCREENS)) if isinstance(value, str) else None
    return known if isinstance(known, int) else spellings.whole(value, spellings.PIXELS)


def _read_size(name: str, typed: str) -> OutputSize | None:
    if re.fullmatch("[0-9x]+(px)?", plain := "".join(typed.lower().split())):
        typed = plain
    if isinstance(pixels := read_pixels(typed), int):
        return pixels
    text, way = _without_way(typed)
    if paper := _read_paper(name, text):
        return f"{paper} {way}" if way else paper
    parts = re.split(_BY, text)
    counts = [spellings.whole(part.strip(), spellings.PIXELS) for part in parts]
    if len(parts) == 2 and all(isinstance(n, int) and 0 < n <= MAX_OUTPUT_SIZE for n in counts):
        across, down = sorted(counts, reverse=way == "landscape") if way else counts
        if (across, down) not in _FRAMES and (across == down or max(counts) >= _FEWEST_PIXELS):
            return f"{across}x{down}"
        if not any(spellings.split_unit(part)[1] for part in parts):
            bare = f"{across}x{down}"
            raise UsageError(f"{name} {bare} needs its unit, as in {bare}in, {bare}cm or {bare}px.")
        return f"{across}x{down}px"
    if way:
        return None
    if len(parts) <= 2 and not all(isinstance(n, int) for n in counts):
        lengths = [spellings.length(name, part) for part in parts]
        if all(each and each[0] and not each[1] for each in lengths):
            bare = "x".join(_digits(each[0]) for each in lengths if each)
            raise UsageError(
                f"{name} {bare} needs its unit, as in {bare}in or {bare}cm. With none, it must be "
                "a whole number of pixels, or a paper such as A4."
            )
    return _read_long_side(name, text) or _read_screen(name, text)


def _without_way(typed: str) -> tuple[str, str | None]:
    """The rest of the text, and landscape or portrait if it says either."""
    text = spellings.tidied(typed)
    for word, way in _WAYS.items():
        if (bare := text.strip("()")).startswith(word) or bare.endswith(word):
            return text.replace(word, "", 1).strip(" -_,()"), way
    return text, None


def _read_paper(name: str, text: str) -> str | None:
    """A name, or two lengths. One unit does for both."""
    if len(parts := re.split(_BY, text)) != 2:
        return named_paper(text)
    if _LENGTHS.fullmatch(plain := text.replace(" ", "")):  # digit for digit, as ledgers have it
        return plain if min(lengths_of(plain)) > 0 else None
    if not (word := spellings.split_unit(parts[1])[1] or spellings.split_unit(parts[0])[1]):
        return None
    if word in spellings.PIXELS:
        return None
    first, second = (
        spellings.length(name, part if spellings.split_unit(part)[1] else part + word)
        for part in parts
    )
    if not (first and second and first[0] and second[0] and {first[1], second[1]} <= UNITS.keys()):
        return None
    if first[1] != second[1]:
        first, second = ((amount * UNITS[unit], "mm") for amount, unit in (first, second))
    return plain if _LENGTHS.fullmatch(plain := f"{_digits(first[0])}x{_text(*second)}") else None


def _read_long_side(name: str, text: str) -> str | None:
    if _LENGTHS.fullmatch(plain := text.replace(" ", "")):
        return plain if min(lengths_of(plain)) > 0 else None
    found = None if re.search(_BY, text) else spellings.length(name, text)
    return _text(*found) if found and found[0] and found[1] in UNITS else None


def _read_screen(name: str, text: str) -> OutputSize | None:
    if text == "hd":
        raise spellings.two_meanings(name, "HD", "720p", "1080p")
    if spellings.named(text, _ORIGINALS) in _ORIGINALS:
        return ORIGINAL
    if short := short_side(text.replace(" ", "")):
        return f"{short}p" if short <= MAX_OUTPUT_SIZE else None
    return _SCREENS.get(spellings.named(text, _SCREENS))


def check_margin(name: str, value: Any) -> str:
    """Return "0", or a number with its unit."""
    found, unit = read_length(name, value)
    if found is None or (unit == "%" and found >= 50):
        raise UsageError(
            f"{name} must be a length such as 15mm or 0.5in, a number of pixels, or a percentage "
            f"under 50 such as 5%; not {value!r:.40}"
        )
    return _text(found, unit) if found else "0"


def check_bleed(name: str, value: Any) -> str:
    found, unit = read_length(name, value)
    if found != 0 and unit not in UNITS:
        raise UsageError(f"{name} must be a length such as 3mm or 0.125in, or 0; not {value!r:.40}")
    return check_margin(name, value)


def read_length(name: str, value: Any) -> tuple[float | None, str]:
    """As `amount_of`, but of any spelling."""
    if (plain := amount_of(value))[0] is not None or not isinstance(value, str):
        return plain
    found = (0, "") if spellings.tidied(value) == "none" else spellings.length(name, value)
    return (found[0], found[1] or "px") if found else plain


def read_proportion(name: str, typed: str) -> str | None:
    """A paper, which turns to suit the picture, or a width and a height such as 4:5."""
    text, way = _without_way(typed)
    if paper := _read_paper(name, text):
        if not way:
            return paper
        numbers: list[Any] = lengths_of(paper)
    elif text == "square":
        numbers = [1, 1]
    elif len(parts := re.split(rf"[:/\u2236]|\bto\b|{_BY}", text)) == 2:
        # A comma groups the thousands of pixels, which come whole.
        read = [spellings.whole(part, spellings.PIXELS) for part in parts]
        in_pixels = all(isinstance(n, int) and n >= 100 for n in read)
        numbers = read if in_pixels else [spellings.number(name, part) for part in parts]
    else:
        return None
    if not all(not isinstance(n, str) and 1e-3 <= n <= 1e5 for n in numbers):
        return None
    across, down = sorted(numbers, reverse=way == "landscape") if way else numbers
    return f"{across:g}:{down:g}"


def check_proportion(name: str, value: Any) -> str:
    if proportion := read_proportion(name, str(value)):
        return proportion
    raise UsageError(f"{name} must be such as 4:5 or A4, not {value!r:.40}")


def check_dpi(name: str, value: Any) -> int:
    return check_integer(name, spellings.whole(value, ("dpi", "ppi")), 1, MAX_DPI)


def _digits(number: float) -> str:
    return f"{number:f}".rstrip("0").removesuffix(".")


def _text(number: float, unit: str) -> str:
    return _digits(number) + unit


# The rest take the saved spellings apart.


def exact_pixels(size: OutputSize | None) -> tuple[int, int] | None:
    """The width and height of a size such as 1080x1920."""
    found = _PIXELS.fullmatch(str(size))
    return (int(found[1]), int(found[2])) if found else None


def short_side(size: OutputSize | None) -> int | None:
    """The pixels of a size such as 1080p."""
    digits = str(size).removesuffix("p")
    return int(digits) if digits != str(size) and digits.isdecimal() and len(digits) < 9 else None


def follows_picture(size: OutputSize | None) -> bool:
    """Whether its long side is known only once the picture is."""
    return size == ORIGINAL or bool(short_side(size))


def way_up(size: OutputSize | None) -> str:
    """Landscape or portrait, or nothing for a paper that may turn."""
    return str(size).partition(" ")[2]


def millimetres(text: str) -> float | None:
    """Of a length such as 0.5mm. None if it is no length."""
    found = _LENGTHS.fullmatch(text := re.sub(r"^\.", "0.", "".join(text.lower().split())))
    return lengths_of(text)[0] if found and not found[2] else None


def amount_of(value: object) -> tuple[float | None, str]:
    """The number and the unit of a margin or a bleed. None if it is neither."""
    text = f"{value:f}" if isinstance(value, float) else "".join(str(value).lower().split())
    found = _MARGIN.fullmatch(re.sub(r"^\.", "0.", text))
    return (float(found[1]), found[2] or "px") if found else (None, "")


def lengths_of(size: OutputSize | None) -> list[float]:
    """In millimetres: one length, or a paper's short and long sides. Pixels have none."""
    if found := _LENGTHS.fullmatch(text := str(size).partition(" ")[0]):
        *numbers, unit = filter(None, found.groups())
        return sorted(float(number) * UNITS[unit] for number in numbers)
    return list(PAPERS.get(text, ()))
