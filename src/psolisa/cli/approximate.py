"""psolisa approximate"""

import time
from pathlib import Path
from typing import Annotated

import typer

from psolisa import spellings
from psolisa.cli import summary
from psolisa.cli.animate import FORMATS, REVEAL, TIMELAPSE, Duration, Fps
from psolisa.cli.inputs import only_picture, open_scene, originals_of, read_ahead, read_problem
from psolisa.cli.options import (
    MOVING_HELP,
    STILLS_HELP,
    AsJson,
    Mask,
    Quiet,
    option,
    output_option,
    with_search_options,
)
from psolisa.cli.terminal import INTERRUPTED, deferred_interrupt, say, watcher
from psolisa.errors import UsageError
from psolisa.export.overwrite import STDIO
from psolisa.options.settings import OUTPUT, SEARCH, Settings
from psolisa.output_formats import ending_of

_OUTPUTS = f"{STILLS_HELP}; {MOVING_HELP} time-lapse; or a folder/. Repeatable; - prints SVG."


@with_search_options
def approximate(
    settings: Settings,
    images: Annotated[
        list[Path], typer.Argument(metavar="IMAGE", help="The picture; - reads standard input.")
    ],
    mask: Mask = None,
    resume: Annotated[
        Path | None, option(SEARCH, "SCENE", "Start from a saved scene; -n is the new total.")
    ] = None,
    output: Annotated[
        list[str] | None, output_option(_OUTPUTS, "output/NAME.svg, .png and .json")
    ] = None,
    snapshot_every: Annotated[
        int | None,
        option(TIMELAPSE, "N", "Save a PNG and a scene every N steps.", read=spellings.count),
    ] = None,
    snapshot_dir: Annotated[
        Path | None, option(TIMELAPSE, "DIR", "Their folder.", default="output/NAME-snapshots")
    ] = None,
    timelapse: Annotated[
        list[str] | None, option(TIMELAPSE, "PATH", f"This run as a {FORMATS}")
    ] = None,
    duration: Duration = None,
    fps: Fps = None,
    reveal: Annotated[bool, option(TIMELAPSE, None, REVEAL, "--reveal")] = False,
    plot: Annotated[
        str | None, option(OUTPUT, "PATH", "Error against iterations: .png, .svg or .pdf.")
    ] = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Fit triangles, or other shapes, to a picture.

    psolisa approximate photo.jpg
    psolisa approximate photo.jpg -n 2000 -o poster.png --output-size 4096
    psolisa approximate photo.jpg --palette 6 --min-angle 20 -o bold/
    psolisa approximate photo.jpg --preset dots --crop A4 --output-size A4 -o print.pdf
    psolisa approximate photo.jpg -o timelapse.gif --duration 10
    psolisa approximate photo.jpg --resume output/photo.json -n 1000
    """
    image = only_picture(images)
    # Faces are found while the search's modules load. That is not done with a crop, which may
    # depend on the faces, nor under a time limit, whose clock starts when the picture is read.
    plain = resume is None and not settings.crop and not settings.time_limit
    with read_ahead(image, settings if plain else None, finds_faces=mask is None) as ahead:
        from psolisa.export.picture_run import PictureRun, Wanted
        from psolisa.export.settings_for_formats import suited_to
        from psolisa.styles.table import load_style

        load_style(settings.style)

    wanted = Wanted(output, timelapse, plot, duration, fps, snapshot_every, snapshot_dir)
    wanted = wanted._replace(reveal=reveal, sized=settings.output_size is not None)
    run = PictureRun(image, wanted, settings.long_side)
    if as_json and STDIO in run.stills:
        raise UsageError("--json and -o - both need standard output. Choose one.")
    suited = suited_to(map(ending_of, run.stills), settings, resumed=resume is not None)
    start, resume = (None, None) if resume is None else open_scene(resume)
    problem = read_problem(image, suited, mask, start, ahead if suited == settings else None)
    originals = [] if start is None or resume is None else originals_of(start, resume.parent)

    with run:
        run.prepare(problem, [image, mask], originals, resume)
        with deferred_interrupt() as interrupted:
            run.run(watcher(quiet, interrupted))

    seconds = time.perf_counter() - problem.picture.began
    for note in (notes := [*run.result.notes, *run.log.notes]):
        say(note)
    if not quiet:
        summary.sum_up(run, seconds)
    if as_json:
        summary.write_json(summary.figures(run, seconds, settings.seed) | {"notes": notes})
    summary.raise_failures(run.log)
    if interrupted():
        summary.say_interrupted(run.log, "The work so far is")
        raise typer.Exit(INTERRUPTED)
