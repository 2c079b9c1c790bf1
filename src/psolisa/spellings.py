"""Numbers, lengths, times, rates and names, read as people type them.

Text that has two meanings is refused with both. Ranges are for the caller to check.
"""

import contextlib
import re
from collections.abc import Collection
from typing import Any

from psolisa.errors import UsageError, check_choice

PIXELS = "px", "pixel", "pixels"
_UNITS = {  # of length, each with the one that it is saved in and how many of those it is
    "mm|millimet(re|er)s?": ("mm", 1),
    "cms?|centimet(re|er)s?": ("cm", 1),
    "m|met(re|er)s?": ("cm", 100),
    r"ins?\.?|inch(es)?|[\"\u201c\u201d\u2033]|['\u2018\u2019\u2032]{2}": ("in", 1),
    "pts?|points?": ("mm", 25.4 / 72),
    "|".join(PIXELS): ("px", 1),
    "%|per ?cent": ("%", 1),
    "": ("", 1),
}
_TIMES = {  # in seconds, and from the largest down
    "h|hrs?|hours?": 3600,
    "m|mins?|minutes?": 60,
    "s|secs?|seconds?": 1,
    "ms|msecs?|milliseconds?": 0.001,
}
_FRACTIONS = {"½": "1/2", "¼": "1/4", "¾": "3/4", "⅛": "1/8", "⅜": "3/8", "⅝": "5/8", "⅞": "7/8"}
_THOUSANDS = r"[1-9][0-9]{0,2}([, '])[0-9]{3}(\1[0-9]{3})*"


def tidied(text: str) -> str:
    return " ".join(text.lower().split())


def two_meanings(name: str, text: str, one: str, other: str) -> UsageError:
    return UsageError(f"in {name}, {text} could mean {one} or {other}. Type one of those.")


def named(value: Any, choices: Collection[str]) -> Any:
    """The choice that is meant, whatever the case, the spaces and any plural. Or else the value."""
    if not isinstance(value, str) or value in choices:
        return value
    word, known = _letters(value), {_letters(choice): choice for choice in choices}
    forms = word, word.removesuffix("s"), word.removesuffix("es"), f"{word}s"
    return next((known[form] for form in forms if form in known), value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    return check_choice(name, named(value, choices), choices)


def _letters(text: str) -> str:
    return "".join(text.lower().split()).replace("-", "").replace("_", "")


def whole(value: Any, units: Collection[str] = ()) -> Any:
    """The integer of text such as 1,920 or 300 dpi. Or else the value."""
    if not isinstance(value, str):
        return value
    with contextlib.suppress(ValueError):
        return int(value)
    with contextlib.suppress(ValueError):
        text = _without(units, tidied(value))
        return int(re.sub("[, ']", "", text) if re.fullmatch(_THOUSANDS, text) else text)
    return value


def count(value: Any) -> Any:
    """As `whole`, and 2.5k is 2,500. In a size, a K is not a thousand."""
    if isinstance(value, str) and value.rstrip().endswith(("k", "K")):
        found = re.fullmatch("([0-9]{1,9})(?:[.,]([0-9]{1,2}))? ?k", tidied(value))
        return int(found[1] + (found[2] or "").ljust(3, "0")) if found else value
    return whole(value)


def number(name: str, value: Any, units: Collection[str] = ()) -> Any:
    """The float of text such as 30,5 or 20°. Or else the value."""
    if not isinstance(value, str):
        return value
    text = _without(units, tidied(value))
    if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", text):
        raise two_meanings(name, text, text.replace(",", ""), f"{float(text.replace(',', '.')):g}")
    if re.fullmatch(rf"{_THOUSANDS}(\.[0-9]+)?", text):
        text = re.sub("[, ']", "", text)
    with contextlib.suppress(ValueError):
        return float(text.replace(",", "."))
    return value


def _without(units: Collection[str], text: str) -> str:
    unit = max((unit for unit in units if text.endswith(unit)), key=len, default="")
    return text.removesuffix(unit).rstrip()


def split_unit(text: str) -> tuple[str, str]:
    """The digits of a length, and whatever follows them."""
    for sign, fraction in _FRACTIONS.items():
        text = text.replace(sign, f" {fraction} ")
    digits, unit = re.findall("^(.*[0-9])?(.*)$", tidied(text))[0]
    return digits, unit.strip()


def length(name: str, text: str) -> tuple[float, str] | None:
    """Of such as 30,5 cm or 8½". The unit is mm, cm, in, px or %, or is empty if none was typed."""
    digits, word = split_unit(text)
    known = (each for pattern, each in _UNITS.items() if re.fullmatch(pattern, word))
    if (unit := next(known, None)) is None:
        return None
    if found := re.fullmatch("(?:([0-9]{1,6})[ -])?([0-9]{1,3})/([1-9][0-9]{0,2})", digits):
        amount = int(found[1] or 0) + int(found[2]) / int(found[3])
    elif not re.fullmatch("[0-9., ']+", digits) or isinstance(amount := number(name, digits), str):
        return None
    return (round(amount * unit[1], 6), unit[0]) if amount * unit[1] < 1e6 else None


def seconds(name: str, value: Any) -> Any:
    """Of text such as 1.5, 500ms, 1m30s or 1:02:03. Any other value is returned as it is."""
    if isinstance(found := time_in(1, name, value), str):
        why = "a number of seconds, or a time such as 1m30s or 1:30"
        raise UsageError(f"{name} must be {why}; not {value!r:.40}")
    return found


def time_in(unit: float, name: str, value: Any) -> Any:
    """A time in units of so many seconds, as a bare number is taken to be. Or else the value."""
    if not isinstance(value, str) or not isinstance(value := number(name, value), str):
        return value
    total = _on_a_clock(tidied(value)) if ":" in value else _in_units(name, tidied(value))
    return value if total is None else round(total, 9) / unit


def _on_a_clock(text: str) -> float | None:
    found = re.fullmatch("([0-9]{1,9})(?::([0-5]?[0-9]))?:([0-5]?[0-9](?:[.,][0-9]+)?)", text)
    if not found:
        return None
    minutes = 60 * int(found[1]) + int(found[2]) if found[2] else int(found[1])
    return 60 * minutes + float(found[3].replace(",", "."))


def _in_units(name: str, text: str) -> float | None:
    """A last number with no unit has the next one down, as in 1h30."""
    if not re.fullmatch("([0-9.][0-9.,]* ?[a-z]+,? ?(and )?){1,4}([0-9.][0-9.,]*)?", text):
        return None
    total, left = 0.0, list(_TIMES)
    for digits, word in re.findall("([0-9.][0-9.,]*) ?([a-z]*)", text):
        fitting = [each for each in left if re.fullmatch(each, word)] if word else left[:-1]
        if not fitting or isinstance(amount := number(name, digits), str):
            return None
        total += amount * _TIMES[fitting[0]]
        left = left[left.index(fitting[0]) + 1 :]
    return total


def rate(name: str, value: Any) -> Any:
    """Of text such as 29,97 or 30000/1001. Any other value is returned as it is."""
    if not isinstance(value, str):
        return value
    text = _without(("fps", "hz", "p"), tidied(value))
    if re.fullmatch("[0-9]+,(?!000)[0-9]{3}", text):  # no rate is in the thousands
        text = text.replace(",", ".")
    parts = [number(name, part) for part in re.split("[/:]", text, maxsplit=1)]
    if any(isinstance(part, str) for part in parts) or parts[1:] == [0]:
        why = "a number of frames a second, such as 24, 29.97 or 30000/1001"
        raise UsageError(f"{name} must be {why}; not {value!r:.40}")
    return parts[0] / parts[1] if parts[1:] else parts[0]
