"""The options whose values have a syntax of their own. Nothing heavy is imported for --help."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from psolisa import defaults, limits, paper, paper_sizes, spellings
from psolisa.boxes import Box
from psolisa.errors import UsageError, check_integer, check_number
from psolisa.options.option import Values
from psolisa.options.styles import STYLES, shape_words

_LEAST_ALPHA = 0.0001
_FOCUS_WORDS = "auto", "subject", "none"
_LEAST_SECONDS = 0.001


def _alpha_limit(name: str, value: Any) -> float | str:
    if isinstance(value, str) and spellings.named(value, ["auto"]) == "auto":
        return "auto"
    share = spellings.number(name, value, ["%"])
    if isinstance(value, str) and "%" in value and not isinstance(share, str):
        share = round(share / 100, 12)
    try:
        return check_number(name, share, _LEAST_ALPHA, 1)
    except ValueError:
        raise UsageError(
            f"{name} must be auto, a number from {_LEAST_ALPHA} to 1, or a percentage such as "
            f"10%; not {value!r:.40}"
        ) from None


def _background(name: str, value: Any) -> str:
    from psolisa.scene.colours import is_transparent, parse_colour

    if isinstance(value, str) and (word := value.strip().lower()) in ("auto", "none"):
        return word
    return "none" if is_transparent(value) else parse_colour(name, value)


def _outline(name: str, value: Any) -> str:
    from psolisa.scene.colours import parse_colour

    return "none" if str(value).strip().lower() == "none" else parse_colour(name, value)


def _palette(name: str, value: Any) -> int | tuple[str, ...]:
    from psolisa.scene.colours import parse_colour

    if isinstance(value, str):
        # Six digits are a colour; up to three are a count.
        is_count = value.strip().removeprefix("-").isdecimal() and len(value.strip()) < 6
        value = int(value) if is_count else value.split(",")
    if not isinstance(value, Sequence):
        return check_integer("a palette's count", value, 1, limits.MAX_PALETTE)
    check_integer("a palette's length", len(value), 1, limits.MAX_PALETTE)
    return tuple(dict.fromkeys(parse_colour(name, colour) for colour in value))


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _shape_words() -> list[str]:
    return [word for style in STYLES.values() for word in shape_words(style)]


def _shape(name: str, value: Any) -> tuple[str, ...]:
    words = [word.strip() for word in value.split(",")] if isinstance(value, str) else _items(value)
    chosen = {spellings.choice(name, word, _shape_words()) for word in words or [""]}
    for style in sorted(chosen & STYLES.keys()):
        if len(chosen) > 1:
            raise UsageError(f"{style} fills the whole picture, so it takes no other {name}")
        return (style,)
    return tuple(kind for kind in defaults.KINDS if chosen & {kind, "mixed"})


def _focus(name: str, value: Any) -> tuple[str | Box, ...]:
    items = _items(value)
    if items and all(isinstance(item, Real) for item in items):
        items = [items]
    check_integer(f"the number of {name} boxes", len(items), 0, limits.MAX_FOCUS_BOXES)
    places = tuple(dict.fromkeys(_place(name, item) for item in items)) or ("none",)
    if "none" in places and len(places) > 1:
        raise UsageError(f"{name} none cannot go with another {name}. Leave one of them out.")
    return places


def _box_parts(value: Any) -> list[Any]:
    return list(map(float, value.split(",")) if isinstance(value, str) else _items(value))


def _place(name: str, item: Any) -> str | Box:
    if isinstance(item, str) and (word := spellings.named(item, _FOCUS_WORDS)) in _FOCUS_WORDS:
        return str(word)
    try:
        x, y, width, height = (check_number(name, part, -1e9, 1e9) for part in _box_parts(item))
        return x, y, check_number(name, width, 1), check_number(name, height, 1)
    except ValueError:
        raise UsageError(
            f"{name} must be auto, subject, none, or a box X,Y,W,H in pixels such as 120,40,90,90; "
            f"not {item!r:.40}"
        ) from None


def _crop(name: str, value: Any) -> str | tuple[int, ...]:
    if isinstance(value, str) and spellings.tidied(value) in ("none", "original"):
        return "none"
    if isinstance(value, str) and (proportion := paper_sizes.read_proportion(name, value)):
        return proportion
    try:
        x, y, width, height = (
            round(check_number(name, part, 0, 1e9)) for part in _box_parts(value)
        )
        return x, y, check_integer(name, width, 1), check_integer(name, height, 1)
    except ValueError:
        raise UsageError(
            f"{name} must be a box X,Y,W,H in pixels such as 120,40,600,800, a proportion such as "
            f"4:5, or a paper such as A4; not {value!r:.40}"
        ) from None


def _stroke_width(name: str, value: Any) -> float | str:
    """Pixels, or a true length in millimetres such as "0.5mm"."""
    if isinstance(value, str):
        amount, unit = paper_sizes.read_length(name, value)
        if amount and unit in paper_sizes.UNITS:
            return f"{amount * paper_sizes.UNITS[unit]:f}mm"
        if isinstance(value := spellings.number(name, value, spellings.PIXELS), str):
            why = "a number of pixels, or a length such as 0.5mm"
            raise UsageError(f"{name} must be {why}; not {value!r:.40}")
    return check_number(name, value, limits.MIN_LENGTH, limits.MAX_LENGTH)


def _shape_size(name: str, value: Any) -> float:
    if isinstance(value := spellings.number(name, value, spellings.PIXELS), str):
        raise UsageError(f"{name} must be a number of output pixels, not {value!r:.40}")
    return check_number(name, value, limits.MIN_LENGTH, limits.MAX_LENGTH)


def _seconds(name: str, value: Any) -> float:
    return check_number(name, spellings.seconds(name, value), _LEAST_SECONDS)


def _minutes(name: str, value: Any) -> float:
    text = spellings.tidied(value) if isinstance(value, str) else value
    if isinstance(minutes := spellings.time_in(60, name, text), str):
        minutes = spellings.time_in(60, name, text.replace(" ", ""))  # as earlier releases did
    if isinstance(text, str) and text.count(":") == 1 and not isinstance(minutes, str):
        first, second = text.split(":")
        raise spellings.two_meanings(name, text, f"{first}h{second}min", f"{first}min{second}s")
    try:
        return check_number(name, minutes, 1 / 60, 1e6)
    except ValueError:
        why = "a time such as 45min, 2h or 1h30min"
        raise UsageError(f"{name} must be {why}; not {value!r:.40}") from None


STROKE_WIDTH = Values(str, _stroke_width, limits.MIN_LENGTH, limits.MAX_LENGTH)
SHAPE_SIZE = Values(float, _shape_size, limits.MIN_LENGTH, limits.MAX_LENGTH)
SECONDS = Values(float, _seconds, _LEAST_SECONDS, float("inf"))
DPI = Values(int, paper.check_dpi, 1, limits.MAX_DPI)
MINUTES = Values(str, _minutes)
CROP = Values(str, _crop)
OUTPUT_SIZE = Values(str, paper.check_size, 1, limits.MAX_OUTPUT_SIZE)
ALPHA_LIMIT = Values(str, _alpha_limit, _LEAST_ALPHA, 1)
BACKGROUND = Values(str, _background)
OUTLINE = Values(str, _outline)
PALETTE = Values(str, _palette, 1, limits.MAX_PALETTE)
SHAPE = Values(str, _shape, choices=_shape_words)
FOCUS = Values(list[str], _focus, choices=lambda: _FOCUS_WORDS)
