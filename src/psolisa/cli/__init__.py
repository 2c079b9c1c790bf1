"""The command line. Commands import their machinery when they run, to keep start-up short."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from psolisa import __version__
from psolisa.cli.parsing_and_help import Command, Group, expand_wildcards, usage_hint
from psolisa.cli.terminal import INTERRUPTED, say, stopping_as_ctrl_c
from psolisa.errors import PsolisaError, UsageError

# Each is a function in the module of its name.
_NEED_ARGUMENTS = ("approximate", "render", "animate", "video", "batch")
_COMMANDS = (*_NEED_ARGUMENTS, "studio", "bench", "study", "doctor")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"psolisa {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Redraw a picture with translucent triangles, found by particle swarms.

    A picture with no command runs approximate. Every command has a --help of its own.

    psolisa photo.jpg
    psolisa photo.jpg -o poster.png --output-size 4096
    psolisa photo.jpg -o timelapse.gif
    psolisa batch photos --output-dir output/photos
    """


def make_app(arguments: Sequence[str]) -> typer.Typer:
    """Build only the command that the arguments name, or all of them if they name none."""
    app = typer.Typer(
        cls=Group,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        command = getattr(importlib.import_module(f"psolisa.cli.{name}"), name)
        app.command(cls=Command, no_args_is_help=name in _NEED_ARGUMENTS)(command)
    return app


def _with_command(words: list[str]) -> list[str]:
    """`psolisa photo.jpg` means approximate. A mistyped command is left for typer to correct."""
    if not words or words[0] in (*_COMMANDS, "-h", "--help", "--version"):
        return words
    first = words[0]
    if first == "help":
        return [*words[1:2], "--help"]
    if first.startswith("-"):
        implied = set(words).isdisjoint(_COMMANDS)
    else:
        implied = os.path.lexists(first) or any(mark in first for mark in (".", "/", os.sep))
    return ["approximate", *words] if implied else words


def main() -> None:
    # Nothing here uses BLAS, whose idle threads would spin on the cores that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Threads that find faces or encode a PNG need Python briefly, and would wait 5 ms each time.
    sys.setswitchinterval(2e-4)
    if isinstance(sys.stdout, io.TextIOWrapper):  # Windows redirects it in a legacy code page
        sys.stdout.reconfigure(errors="backslashreplace")
    words = sys.argv[1:]
    words = _with_command(list(expand_wildcards(words)) if sys.platform == "win32" else words)
    try:
        with stopping_as_ctrl_c():
            sys.exit(make_app(words)(words, prog_name="psolisa", standalone_mode=False) or 0)
    except typer.TyperException as error:
        if message := error.format_message():  # there is none when help has been shown
            say(f"error: {message}\n{usage_hint(error)}")
        sys.exit(2)
    except PsolisaError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except MemoryError:
        say("error: out of memory. Try a smaller --size or --output-size.")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # spares the interpreter a last collection on its way out
