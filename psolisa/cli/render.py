"""psolisa render"""

from pathlib import Path
from typing import Annotated

import typer

from psolisa.cli.animate import Duration, Fps
from psolisa.cli.inputs import open_scene
from psolisa.cli.options import STILLS, OutputSize, Quiet, output_option
from psolisa.cli.outputs import (
    check_shapes,
    report,
    stills_and_timelapses,
    write_stills,
    write_timelapses,
)
from psolisa.errors import UsageError
from psolisa.outputs.paths import DEFAULT_ENDINGS, check_destinations, destinations
from psolisa.outputs.write_log import WriteLog
from psolisa.system.files import same_file

_OUTPUTS = f"{STILLS}; a .gif, .mp4 or .webm of the scene building up; or a folder/. Repeatable."


def render(
    scene: Annotated[Path, typer.Argument(metavar="SCENE", help="A run's .json, or Geometrize's.")],
    output: Annotated[list[str], output_option(_OUTPUTS)],
    output_size: OutputSize = None,
    duration: Duration = None,
    fps: Fps = None,
    quiet: Quiet = False,
) -> None:
    """Export a saved scene at any size.

    psolisa render output/photo.json -o poster.png --output-size 6000
    psolisa render output/photo.json -o print.pdf
    psolisa render output/photo.json -o small.jpg -o small.webp --output-size 600
    """
    from psolisa.scene.data import output_shape
    from psolisa.scene.formats import scene_refusal

    loaded, file = open_scene(scene)
    named = [Path(name) for name in output]
    paths = [  # the scene's own folder has its .json already
        path
        for path in destinations(output, file.stem, DEFAULT_ENDINGS)
        if path in named or not same_file(path, file)
    ]
    stills, timelapses = stills_and_timelapses(paths, max(output_shape(loaded, output_size)))
    check_shapes(stills, lambda extension: scene_refusal(extension, loaded, output_size))
    check_destinations(stills, [scene, file], timelapses)
    lapse = None
    if timelapses:
        from psolisa.timelapse import prepare
        from psolisa.timelapse.timeline import Timing

        lapse = prepare(loaded, timelapses, Timing.of(duration, fps), output_size)
    elif duration is not None or fps is not None:
        raise UsageError("--duration and --fps shape a time-lapse. Add -o NAME.gif.")
    log = WriteLog()
    write_stills(log, loaded, stills, output_size)
    if lapse is not None:
        write_timelapses(log, lapse, timelapses, quiet)
    report(log, quiet)
