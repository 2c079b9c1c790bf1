"""psolisa render"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psolisa import defaults, spellings
from psolisa.cli.animate import TIMELAPSE, Duration, Reveal
from psolisa.cli.inputs import open_scene, originals_of
from psolisa.cli.options import (
    MOVING_HELP,
    STILLS_HELP,
    Dpi,
    OutputSize,
    Quiet,
    option,
    output_option,
    read_fps,
)
from psolisa.cli.summary import report, say_interrupted, say_plot
from psolisa.cli.terminal import INTERRUPTED, deferred_interrupt, progress_bar, say, watcher
from psolisa.errors import UsageError, check_integer
from psolisa.export.destinations import DEFAULT_ENDINGS, check_destinations, destinations
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import write_stills, write_timelapses
from psolisa.options.settings import LOOK, OPTIONS, OUTPUT
from psolisa.output_formats import ending_of
from psolisa.system.files import same_file

if TYPE_CHECKING:
    from psolisa.scene import Scene

_SCENE = "A run's .json, or Geometrize's; or a video's folder of frames."
_OUTPUTS = (
    f"{STILLS_HELP}; {MOVING_HELP} of the scene building up; or a folder/. For a video's "
    "frames, any output of psolisa video. Repeatable."
)
_USUAL_FPS = f"{defaults.FPS}, or the video's"
_REORDERED = (
    "A plotter finishes each pen before the next, so these strokes overlap differently from the "
    "scene's. For a closer likeness, search with the .plot.svg as an output."
)


def render(
    scene: Annotated[Path, typer.Argument(metavar="SCENE", help=_SCENE)],
    output: Annotated[list[str], output_option(_OUTPUTS)],
    output_size: OutputSize = None,
    dpi: Dpi = None,
    margin: Annotated[
        str | None, option(OUTPUT, "SIZE", OPTIONS["margin"].help, default="as in the run")
    ] = None,
    bleed: Annotated[
        str | None, option(OUTPUT, "LENGTH", OPTIONS["bleed"].help, default="as in the run")
    ] = None,
    crop: Annotated[str | None, option(LOOK, "BOX", OPTIONS["crop"].help)] = None,
    background: Annotated[
        str | None, option(LOOK, "COLOR", "Another colour behind the shapes, or transparent.")
    ] = None,
    outline: Annotated[
        str | None, option(LOOK, "COLOR", "Of the sides of facets or cells, or none.")
    ] = None,
    stroke_width: Annotated[
        str | None, option(LOOK, "WIDTH", "Of that outline: output pixels, or such as 0.5mm.")
    ] = None,
    min_piece: Annotated[
        str | None, option(OUTPUT, "LENGTH", OPTIONS["min_piece"].help, default="as in the run")
    ] = None,
    first: Annotated[
        int | None,
        option(OUTPUT, "N", "Draw only this many shapes, from the bottom.", read=spellings.count),
    ] = None,
    duration: Duration = None,
    fps: Annotated[
        float | None, option(TIMELAPSE, "N", "Frames a second.", default=_USUAL_FPS, read=read_fps)
    ] = None,
    reveal: Reveal = None,
    quiet: Quiet = False,
) -> None:
    """Export a saved scene, or a video's saved frames, at any size and on any page.

    psolisa render output/photo.json -o poster.png --output-size 6000
    psolisa render output/photo.json -o print.pdf --output-size A3 --crop A3 --margin 15mm
    psolisa render output/photo.json -o small.jpg -o small.webp --output-size 600
    """
    from psolisa.export.settings_for_formats import check_shapes, is_plotted, stills_and_timelapses
    from psolisa.export.snapshots import is_video_folder
    from psolisa.options.reframing import reframing
    from psolisa.scene.formats import scene_refusal
    from psolisa.scene.model import first_shapes
    from psolisa.scene.pen_order import in_pen_order
    from psolisa.scene.sizes import page_of

    page = {"output_size": output_size, "dpi": dpi, "margin": margin, "bleed": bleed}
    look = {"background": background, "outline": outline, "stroke_width": stroke_width}
    asked = reframing(**page, **look, crop=crop, min_piece=min_piece)

    def begun(saved: "Scene") -> "Scene":
        return saved if first is None else first_shapes(saved, check_integer("first", first, 0))

    if os.path.isdir(scene) and is_video_folder(scene):  # noqa: PTH112, since Path.is_dir can raise
        if reveal is not None:
            raise UsageError(f"--reveal is for a picture's time-lapse, and {scene} is a video.")
        change = asked.alike()
        _render_video(scene, output, lambda saved: change(begun(saved)), fps, duration, quiet)
        return
    watch, plotted = watcher(quiet), is_plotted(map(ending_of, output))
    with watch.working("reading the scene"):
        saved, file = open_scene(scene)
        loaded = asked.of(saved := begun(saved), plotted=plotted)
    named = [Path(name) for name in output]
    paths = [  # the scene's own folder has its .json already
        path
        for path in destinations(output, file.stem, DEFAULT_ENDINGS)
        if path in named or not same_file(path, file)
    ]
    stills, timelapses = stills_and_timelapses(paths, max(page_of(loaded).pixels))
    check_shapes(stills, lambda ending: scene_refusal(ending, loaded))
    rule = OverwriteRule(output, [scene, file, reveal], originals_of(loaded, file.parent))
    check_destinations(stills, rule, timelapses)
    if plotted and (reordered := in_pen_order(loaded)) is not loaded:
        loaded = reordered
        say(_REORDERED)
    lapse = None
    if timelapses:
        from psolisa.export.timelapse import prepare
        from psolisa.export.timelapse.sources import reframed_source
        from psolisa.export.timelapse.timeline import Timing

        timing = Timing.of(duration, fps, reveal=reveal is not None)
        full_size = output_size is not None and not stills  # or the size was meant for those
        with watch.working("pacing the time-lapse"):
            source = loaded if plotted else reframed_source(saved, asked, timing)
            lapse = prepare(source, timelapses, timing, None, reveal, full_size=full_size)
    elif reveal is not None:
        raise UsageError("--reveal shows the photo in a time-lapse. Add -o NAME.gif.")
    elif duration is not None or fps is not None:
        raise UsageError("--duration and --fps shape a time-lapse. Add -o NAME.gif.")
    log = WriteLog()
    write_stills(log, loaded, stills, watch)
    if lapse is not None:
        write_timelapses(log, lapse, timelapses, watch)
    if plotted and not quiet:
        say_plot(loaded)
    if note := asked.note(loaded):
        say(note)
    report(log, quiet)


def _render_video(
    folder: Path,
    outputs: list[str],
    prepared: Callable[["Scene"], "Scene"],
    fps: float | None,
    duration: float | None,
    quiet: bool,
) -> None:
    from psolisa.footage.saved_frames import render_frames

    def watch(done: int, total: int) -> bool:
        show(done / total, f"frame {done:,} of {total:,}")
        return interrupted()

    with deferred_interrupt() as interrupted, progress_bar(quiet=quiet) as show:
        log = render_frames(folder, outputs, prepared, fps=fps, duration=duration, watch=watch)
    report(log, quiet)
    if interrupted():
        say_interrupted(log)
        raise typer.Exit(INTERRUPTED)
