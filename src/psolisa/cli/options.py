"""Options that several commands share. The search's own are made from its Settings."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from psolisa import spellings
from psolisa.errors import UsageError
from psolisa.options.settings import GROUPS, LOOK, OPTIONS, OUTPUT, Settings
from psolisa.output_formats import ONLY_TIMELAPSES, STILLS, listed


def option(
    panel: str,
    metavar: str | None,
    help: str,
    *names: str,
    default: str = "",
    read: Callable[[Any], Any] | None = None,
) -> Any:
    """A typer option in a group of --help. `default` describes what leaving it out does."""
    text = f"{help} Default: {default}." if default else help
    return typer.Option(
        *names,
        metavar=metavar,
        help=text,
        rich_help_panel=panel,
        show_default=False,
        parser=read and _parser(read),
    )


def _parser(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """typer would put a message of its own in place of any ValueError's."""

    def parse(text: Any) -> Any:
        try:
            return read(text)
        except UsageError as error:
            raise typer.BadParameter(str(error)) from None

    return parse


def read_duration(text: Any) -> Any:
    return spellings.seconds("duration", text)


def read_fps(text: Any) -> Any:
    return spellings.rate("fps", text)


def output_option(help: str, default: str = "") -> Any:
    return option(OUTPUT, "PATH", help, "--output", "-o", default=default)


STILLS_HELP = f"A {listed(ending for ending, each in STILLS.items() if each.title)}"
MOVING_HELP = f"a {listed(ONLY_TIMELAPSES)}"
OutputSize = Annotated[
    str | None, option(OUTPUT, "SIZE", OPTIONS["output_size"].help, default="as in the run")
]
Dpi = Annotated[str | None, option(OUTPUT, "N", OPTIONS["dpi"].help, default=OPTIONS["dpi"].usual)]
Mask = Annotated[
    Path | None,
    option(LOOK, "IMAGE", "Brighter parts of this picture get more detail. It replaces --focus."),
]
AsJson = Annotated[bool, option(OUTPUT, None, "Print a summary on standard output.", "--json")]
Quiet = Annotated[bool, option(OUTPUT, None, "Show no progress.", "--quiet", "-q")]


def _read_number(name: str, text: Any) -> Any:
    """A plain one is checked later, with the other settings."""
    values = OPTIONS[name].values
    try:
        return values.typed(text)
    except ValueError:
        return values.check(name.replace("_", "-"), text)


def _parameter(name: str) -> inspect.Parameter:
    declared, flag = OPTIONS[name], name.replace("_", "-")
    flags = declared.flags or (f"--{flag}",)
    if declared.values.typed is bool and declared.inherited:
        flags = (f"--{flag}/--no-{flag}",)  # --no-X overrides what a resume inherits
    is_number = declared.values.typed in (int, float)
    read = functools.partial(_read_number, name) if is_number else None
    info = option(
        declared.group, declared.metavar, declared.help, *flags, default=declared.usual, read=read
    )
    annotation = Annotated[declared.values.typed | None, info]  # type: ignore[name-defined]
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=getattr(Settings, name), annotation=annotation)


def with_search_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the search options, which it receives, checked, as `settings`."""
    own = dict(inspect.signature(command).parameters)
    del own["settings"]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        settings = Settings(**{name: arguments.pop(name) for name in OPTIONS})
        command(settings=settings, **arguments)

    names = sorted(OPTIONS, key=lambda name: (GROUPS.index(OPTIONS[name].group), name != "preset"))
    shared = map(_parameter, names)
    parameters = [*shared, *(p.replace(kind=p.KEYWORD_ONLY) for p in own.values())]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
