"""What an option is. The checks, the command line and the studio all read these."""

from collections.abc import Callable, Sequence
from dataclasses import field
from typing import Any, NamedTuple

from psolisa import spellings
from psolisa.errors import UsageError, check_integer, check_number


class Values(NamedTuple):
    """What an option accepts."""

    typed: Any  # the type of its plainest spelling
    check: Callable[[str, Any], Any]  # takes its name and a value; returns that in its one spelling
    low: float | None = None
    high: float | None = None
    choices: Callable[[], Sequence[str]] = tuple  # a function, since some take an import to list


class Option(NamedTuple):
    group: str
    metavar: str | None
    help: str
    values: Values
    usual: str = ""  # what leaving it out does
    flags: tuple[str, ...] = ()  # where its name is not the only one
    inherited: bool = False  # by a resumed search, unless that is told otherwise


def option(*parts: Any, default: Any = None, **more: Any) -> Any:
    """A dataclass field that carries an Option."""
    return field(default=default, metadata={"option": Option(*parts, **more)})


def whole(
    low: int, high: float = float("inf"), read: Callable[[Any], Any] = spellings.whole
) -> Values:
    return Values(int, lambda name, value: check_integer(name, read(value), low, high), low, high)


def number(low: float, high: float = float("inf"), units: Sequence[str] = ()) -> Values:
    """`units` are the words that may follow it."""

    def check(name: str, value: Any) -> float:
        return check_number(name, spellings.number(name, value, units), low, high)

    return Values(float, check, low, high)


def one_of(choices: Callable[[], Sequence[str]]) -> Values:
    return Values(
        str, lambda name, value: spellings.choice(name, value, choices()), choices=choices
    )


def _switch(name: str, value: Any) -> bool:
    if isinstance(value, str):  # bool("false") would be True
        raise UsageError(f"{name} must be True or False, not {value!r:.40}")
    return bool(value)


SWITCH = Values(bool, _switch)
