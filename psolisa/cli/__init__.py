"""The command line. Commands import their machinery when they run, to keep start-up short."""

import gc
import os
import sys
from typing import Annotated

import typer

from psolisa import __version__
from psolisa.cli.animate import animate
from psolisa.cli.approximate import approximate
from psolisa.cli.batch import batch
from psolisa.cli.bench import bench
from psolisa.cli.doctor import doctor
from psolisa.cli.render import render
from psolisa.cli.study import study
from psolisa.cli.terminal import say
from psolisa.errors import PsolisaError, UsageError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(no_args_is_help=True)(approximate)
app.command(no_args_is_help=True)(render)
app.command(no_args_is_help=True)(animate)
app.command(no_args_is_help=True)(batch)
app.command()(doctor)
app.command()(bench)
app.command()(study)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"psolisa {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Redraw a picture with translucent triangles, found by particle swarms."""


def main() -> None:
    # Nothing here uses BLAS, whose idle threads would spin on the cores that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    try:
        sys.exit(app(prog_name="psolisa", standalone_mode=False))
    except typer.TyperException as error:
        if message := error.format_message():  # there is none when help has been shown
            say(f"error: {message}\nAdd --help to the command to see its options.")
        sys.exit(2)
    except PsolisaError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except MemoryError:
        say("error: out of memory. Try a smaller --size or --output-size.")
        sys.exit(1)
    finally:
        gc.freeze()  # spares the interpreter a last collection on its way out
