"""The search's options as the page sees them, and a run as the page asks for it."""

import math
from dataclasses import dataclass
from typing import Any, Self

from psolisa.errors import UsageError, check_choice
from psolisa.options.settings import LOOK, OPTIONS, SHAPES, Settings
from psolisa.studio.brush import Stroke

_FIRST = (LOOK, SHAPES)  # groups


def controls() -> list[dict[str, Any]]:
    """What the page needs to build a control for each option."""
    return [
        {
            "name": name,
            "group": option.group,
            "help": option.help,
            "usual": option.usual,
            "switch": option.values.typed is bool,
            "low": option.values.low,
            "high": None if option.values.high == math.inf else option.values.high,
            "choices": list(option.values.choices()),
            "several": option.values.typed == list[str],
        }
        for name, option in sorted(OPTIONS.items(), key=lambda item: item[1].group not in _FIRST)
    ]


@dataclass(frozen=True)
class RunRequest:
    texts: dict[str, str | bool]  # as typed. A seed has more digits than JavaScript's numbers
    values: dict[str, Any]  # as the command line would pass them on
    strokes: tuple[Stroke, ...]

    @classmethod
    def read(cls, texts: Any, strokes: Any) -> Self:
        if not isinstance(texts, dict) or not isinstance(strokes, list):
            raise UsageError("a run needs an object of settings and a list of brush strokes")
        values = {name: _value(name, text) for name, text in texts.items()}
        Settings(**values)
        in_order = {name: values[name] for name in OPTIONS if name in values}
        return cls(texts, in_order, tuple(map(Stroke.read, strokes)))


def flags(values: dict[str, Any]) -> list[str]:
    """The words that give these values on a command line."""
    words = []
    for name, value in values.items():
        flag = OPTIONS[name].flags[-1] if OPTIONS[name].flags else f"--{name.replace('_', '-')}"
        for item in value if isinstance(value, list) else [value]:
            words += [flag] if item is True else [flag, str(item).removesuffix(".0")]
    return words


def _value(name: str, text: Any) -> Any:
    typed = OPTIONS[check_choice("a setting", name, OPTIONS)].values.typed
    if typed is bool and text is True:
        return True
    if typed is bool or not isinstance(text, str):
        raise UsageError(f"{name} must be {'true' if typed is bool else 'text'}, or left out")
    if typed == list[str]:
        return ",".join(part.strip() for part in text.split(",")).split() or [text]
    try:
        return typed(text)
    except ValueError:
        return text  # for Settings to refuse, with the range that it takes
