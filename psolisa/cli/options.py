"""The search options, declared once for every command that searches."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from psolisa import defaults

LOOK, SEARCH, OUTPUT = "Look", "Search", "Output"
SWARM, MACHINE = "Inner swarm", "Machine"


def option(panel: str, metavar: str | None, help: str, *names: str, default: str = "") -> Any:
    """A typer option in a group of --help. `default` describes what leaving it out does."""
    return typer.Option(
        *names, metavar=metavar, help=help, rich_help_panel=panel, show_default=default or False
    )


Mask = Annotated[
    Path | None, option(LOOK, "IMAGE", "Brighter parts of this picture get more detail.")
]
OutputSize = Annotated[
    int | None,
    option(OUTPUT, "PX", "Long side of the outputs.", default=str(defaults.OUTPUT_SIZE)),
]
AsJson = Annotated[bool, option(OUTPUT, None, "Print a summary on standard output.", "--json")]
Quiet = Annotated[bool, option(OUTPUT, None, "Show no progress.", "--quiet", "-q")]


def _search_options(
    triangles: Annotated[
        int | None,
        option(LOOK, "N", "How many.", "--triangles", "-n", default=str(defaults.TRIANGLES)),
    ] = None,
    alpha_limit: Annotated[
        str | None,
        option(LOOK, "A", "Highest opacity; 0.1 is soft, and auto is 50/N.", default="1"),
    ] = None,
    background: Annotated[
        str | None,
        option(LOOK, "COLOR", "A colour, none, or auto to keep transparency.", default="auto"),
    ] = None,
    palette: Annotated[
        str | None,
        option(LOOK, "COLORS", "Hex colours with commas, or how many to pick from the picture."),
    ] = None,
    min_angle: Annotated[
        float | None,
        option(LOOK, "DEG", "No sharper corners than this; 20 is bold.", default="about 3"),
    ] = None,
    effort: Annotated[
        str, option(SEARCH, "NAME", "fast, balanced or best.", default="balanced")
    ] = "balanced",
    iterations: Annotated[
        int | None,
        option(SEARCH, "N", "Steps; each places or revisits a triangle.", default="by effort"),
    ] = None,
    time_limit: Annotated[float | None, option(SEARCH, "S", "Stop after this long.")] = None,
    target_psnr: Annotated[float | None, option(SEARCH, "DB", "Stop when this close.")] = None,
    size: Annotated[
        int | None, option(SEARCH, "PX", "Long side of the working image.", default="by effort")
    ] = None,
    seed: Annotated[int, option(SEARCH, "N", "The same seed draws the same.", default="0")] = 0,
    motion: Annotated[
        str | None,
        option(SWARM, "NAME", "constricted, damped, kalman, paks and more.", default="inertia"),
    ] = None,
    topology: Annotated[
        str | None, option(SWARM, "NAME", "star, non-reflexive, ring, wheel or next.")
    ] = None,
    particles: Annotated[
        int | None, option(SWARM, "N", "Size of each swarm.", default="by effort")
    ] = None,
    classic: Annotated[
        bool, option(SWARM, None, "The 2009 algorithm, as published.", "--classic")
    ] = False,
    backend: Annotated[str, option(MACHINE, "NAME", "auto, cpu or cuda.", default="auto")] = "auto",
    threads: Annotated[int | None, option(MACHINE, "N", "Cores to use.", default="all")] = None,
    output_size: OutputSize = None,
) -> None:
    """Only the signature is used. The names are those of Settings."""


def with_search_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the search options, which it receives, checked, as `settings`."""
    shared = inspect.signature(_search_options).parameters
    own = dict(inspect.signature(command).parameters)
    del own["settings"]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        from psolisa.search.settings import Settings

        settings = Settings(**{name: arguments.pop(name) for name in shared})
        command(settings=settings, **arguments)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own.values())]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
