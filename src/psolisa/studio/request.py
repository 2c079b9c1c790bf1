"""The search's options as the page sees them, and a run as the page asks for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from psolisa import paper
from psolisa.boxes import View
from psolisa.defaults import KINDS, LENGTHS, OUTPUT_SIZE
from psolisa.errors import UsageError, check_choice
from psolisa.options.presets import PRESETS
from psolisa.options.settings import LOOK, OPTIONS, SHAPES, Settings
from psolisa.options.styles import shapes_that_take
from psolisa.scene import Scene
from psolisa.scene.sizes import layout_of
from psolisa.search.resuming import inherited_settings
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
            "shapes": shapes_that_take(name),
            "combinable": KINDS if name == "shape" else (),
        }
        for name, option in sorted(OPTIONS.items(), key=lambda item: item[1].group not in _FIRST)
    ]


def looks() -> dict[str, dict[str, str | bool]]:
    return {name: texts_of(values) for name, values in PRESETS.items()}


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

    @classmethod
    def like(cls, scene: Scene, view: View) -> Self:
        """The look and the page of a scene that shows this view of a picture."""
        look = inherited_settings(Settings(), scene)
        values = {name: getattr(look, name) for name in OPTIONS if OPTIONS[name].inherited}
        values |= {"focus": None, "crop": view.box if view.crops else None}
        values["alpha_limit"] = None if look.max_alpha == 1 else look.max_alpha
        values["background"] = None if look.background == "auto" else look.background
        if look.true_pen:
            values["stroke_width"] = f"{look.true_pen:g}mm"
        return cls.read(texts_of(values) | page_texts(scene), [])

    @property
    def settings(self) -> Settings:
        return Settings(**self.values)


def page_texts(scene: Scene) -> dict[str, str | bool]:
    """The settings that give a new drawing this scene's page, in whose pixels its lengths are."""
    size, dpi, margin, bleed, _ = layout_of(scene)
    page = {"output_size": size, "dpi": dpi, "margin": margin, "bleed": bleed}
    usual = {"output_size": None if dpi else OUTPUT_SIZE, "dpi": paper.true_dpi(size, None)}
    return texts_of({name: value for name, value in page.items() if value != usual.get(name)})


def texts_of(values: Mapping[str, Any]) -> dict[str, str | bool]:
    """As the page's controls hold them."""
    given = {name: each for name, each in values.items() if each is not None and each is not False}
    return {name: value is True or _word(value) for name, value in given.items()}


def flags(values: dict[str, Any]) -> list[str]:
    """The words that give these values on a command line."""
    words, settings = [], Settings(**values)
    for preset, look in PRESETS.items():
        if paper.follows_picture(settings.output_size) and look.keys() & LENGTHS:
            continue  # its lengths would grow with the picture
        short = {"preset": preset} | {name: values[name] for name in values if name not in look}
        if look and look.keys() <= values.keys() and _settings_or_none(short) == settings:
            values = short
            break
    for name, value in values.items():
        flag = OPTIONS[name].flags[-1] if OPTIONS[name].flags else f"--{name.replace('_', '-')}"
        for item in value if isinstance(value, list) else [value]:
            words += [flag] if item is True else [flag, _word(item)]
    return words


def _settings_or_none(values: dict[str, Any]) -> Settings | None:
    try:
        return Settings(**values)
    except UsageError:
        return None


def _word(value: object) -> str:
    return (
        ",".join(map(_word, value)) if isinstance(value, tuple) else str(value).removesuffix(".0")
    )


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
        return text  # for its check to read in another spelling, or to refuse
