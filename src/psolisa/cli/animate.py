"""psolisa animate"""

import os
from pathlib import Path
from typing import Annotated

import typer

from psolisa import defaults
from psolisa.cli.inputs import open_scene, originals_of
from psolisa.cli.options import OutputSize, Quiet, option, output_option, read_duration, read_fps
from psolisa.cli.summary import report
from psolisa.cli.terminal import say, watcher
from psolisa.export.destinations import check_destinations, destinations
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import write_timelapses
from psolisa.output_formats import TIMELAPSES, listed
from psolisa.system.shell import command_line

TIMELAPSE = "Time-lapse"
FORMATS = f"{listed(TIMELAPSES)}; repeatable."

Duration = Annotated[
    float | None,
    option(
        TIMELAPSE,
        "TIME",
        "Length, with the final hold: seconds, or such as 1m30s.",
        default=f"{defaults.DURATION}; 10 with --reveal",
        read=read_duration,
    ),
]
Fps = Annotated[
    float | None,
    option(TIMELAPSE, "N", "Frames a second.", default=str(defaults.FPS), read=read_fps),
]
REVEAL = "Open on the photo, and end by wiping between it and the drawing."
Reveal = Annotated[Path | None, option(TIMELAPSE, "PHOTO", REVEAL)]


def animate(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A snapshot folder, or a run's .json file.")
    ],
    output: Annotated[list[str], output_option(f"A {FORMATS}")],
    duration: Duration = None,
    fps: Fps = None,
    output_size: OutputSize = None,
    reveal: Reveal = None,
    quiet: Quiet = False,
) -> None:
    """Make a time-lapse of a run's snapshots, or of one scene building up.

    psolisa animate output/photo.json -o build-up.gif
    psolisa animate output/photo.json -o build-up.webp --duration 10 --fps 24
    psolisa animate output/photo.json -o story.gif --reveal photo.jpg --output-size 540x960
    """
    from psolisa.export.snapshots import is_video_folder, scene_files
    from psolisa.export.timelapse import prepare
    from psolisa.export.timelapse.timeline import Timing

    timing = Timing.of(duration, fps, reveal=reveal is not None)
    paths = destinations(output, source.stem or "timelapse", [".gif"])
    with (watch := watcher(quiet)).working("pacing the time-lapse"):
        if os.path.isdir(source):  # noqa: PTH112, since Path.is_dir can raise
            lapse, inputs = prepare(source, paths, timing, output_size, reveal), scene_files(source)
            folder = source
        else:
            scene, file = open_scene(source)
            lapse, inputs = prepare(scene, paths, timing, output_size, reveal), [source, file]
            folder = file.parent
    if folder == source and is_video_folder(source):
        line = command_line("psolisa", "render", source, "-o", paths[0])
        say(f"A time-lapse drops and holds frames. For the video at its own speed, run: {line}")
    check_destinations(paths, OverwriteRule(output, inputs, originals_of(lapse.scene(-1), folder)))
    log = WriteLog()
    write_timelapses(log, lapse, paths, watch)
    report(log, quiet)
