"""psolisa render"""

from pathlib import Path
from typing import Annotated

import typer

from psolisa.cli.animate import Duration, Fps
from psolisa.cli.inputs import open_scene
from psolisa.cli.options import STILLS, Dpi, OutputSize, Quiet, option, output_option
from psolisa.cli.outputs import (
    check_shapes,
    report,
    stills_and_timelapses,
    write_stills,
    write_timelapses,
)
from psolisa.cli.terminal import say
from psolisa.errors import UsageError, check_integer
from psolisa.options.settings import OUTPUT
from psolisa.outputs.paths import DEFAULT_ENDINGS, check_destinations, destinations
from psolisa.outputs.write_log import WriteLog
from psolisa.system.files import same_file

_OUTPUTS = f"{STILLS}; a .gif, .mp4 or .webm of the scene building up; or a folder/. Repeatable."
_REORDERED = (
    "A plotter finishes each pen before the next, so these strokes overlap differently from the "
    "scene's. For a closer likeness, search with the .plot.svg as an output."
)


def render(
    scene: Annotated[Path, typer.Argument(metavar="SCENE", help="A run's .json, or Geometrize's.")],
    output: Annotated[list[str], output_option(_OUTPUTS)],
    output_size: OutputSize = None,
    dpi: Dpi = None,
    first: Annotated[
        int | None, option(OUTPUT, "N", "Draw only this many shapes, from the bottom.")
    ] = None,
    duration: Duration = None,
    fps: Fps = None,
    quiet: Quiet = False,
) -> None:
    """Export a saved scene at any size.

    psolisa render output/photo.json -o poster.png --output-size 6000
    psolisa render output/photo.json -o print.pdf --output-size A3
    psolisa render output/photo.json -o small.jpg -o small.webp --output-size 600
    """
    from psolisa.scene.data import first_shapes
    from psolisa.scene.formats import PLOT, extension_of, scene_refusal
    from psolisa.scene.pens import in_pen_order
    from psolisa.scene.sizes import page_of, sized

    loaded, file = open_scene(scene)
    loaded = sized(loaded, output_size, dpi)
    if first is not None:
        loaded = first_shapes(loaded, check_integer("first", first, 0))
    named = [Path(name) for name in output]
    paths = [  # the scene's own folder has its .json already
        path
        for path in destinations(output, file.stem, DEFAULT_ENDINGS)
        if path in named or not same_file(path, file)
    ]
    stills, timelapses = stills_and_timelapses(paths, max(page_of(loaded).pixels))
    check_shapes(stills, lambda extension: scene_refusal(extension, loaded))
    check_destinations(stills, [scene, file], timelapses)
    if PLOT in map(extension_of, stills) and (plotted := in_pen_order(loaded)) is not loaded:
        loaded = plotted
        say(_REORDERED)
    lapse = None
    if timelapses:
        from psolisa.timelapse import prepare
        from psolisa.timelapse.timeline import Timing

        lapse = prepare(loaded, timelapses, Timing.of(duration, fps), None)
    elif duration is not None or fps is not None:
        raise UsageError("--duration and --fps shape a time-lapse. Add -o NAME.gif.")
    log = WriteLog()
    write_stills(log, loaded, stills)
    if lapse is not None:
        write_timelapses(log, lapse, timelapses, quiet)
    report(log, quiet)
