"""psolisa animate"""

from pathlib import Path
from typing import Annotated

import typer

from psolisa import defaults
from psolisa.cli.options import OUTPUT, Quiet, option
from psolisa.cli.outputs import Delivery
from psolisa.cli.terminal import say

TIMELAPSE = "Time-lapse"
FORMATS = ".gif, .webp, .png, .mp4, .webm or .svg; repeatable."

Duration = Annotated[
    float | None,
    option(TIMELAPSE, "S", "Length, with the final hold.", default=str(defaults.DURATION)),
]
Fps = Annotated[int | None, option(TIMELAPSE, "N", "Frames a second.", default=str(defaults.FPS))]


def animate(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A snapshot folder, or a run's .json file.")
    ],
    output: Annotated[list[Path], option(OUTPUT, "PATH", f"A {FORMATS}", "--output", "-o")],
    duration: Duration = None,
    fps: Fps = None,
    output_size: Annotated[
        int | None, option(OUTPUT, "PX", "Long side of the outputs.", default="as in the run")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Make a time-lapse of a run's snapshots, or of one scene building up."""
    from psolisa.export.timelapse import prepare
    from psolisa.export.timelapse.film import Timing

    paths = list(dict.fromkeys(output))
    film = prepare(source, paths, Timing.of(duration, fps), output_size)
    delivery = Delivery()
    delivery.timelapses(film, paths, quiet=quiet)
    if delivery.written and not quiet:
        say(f"Wrote {', '.join(map(str, delivery.written))}")
    delivery.raise_failures()
