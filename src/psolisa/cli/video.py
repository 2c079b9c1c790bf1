"""psolisa video"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psolisa.cli.options import (
    AsJson,
    Mask,
    Quiet,
    option,
    output_option,
    read_duration,
    read_fps,
    with_search_options,
)
from psolisa.cli.summary import raise_failures, say_interrupted, say_written, write_json
from psolisa.cli.terminal import INTERRUPTED, counted, deferred_interrupt, progress_bar, say
from psolisa.options.settings import Settings
from psolisa.output_formats import VIDEOS, listed
from psolisa.spellings import seconds

if TYPE_CHECKING:
    from psolisa.footage import Frame

_TIME = "Time"
_SOURCE = "A video; an animated GIF, WebP or PNG; or a folder of numbered frames."
_OUTPUTS = (
    f"An {listed(VIDEOS)}, which is numbered as in art/####.png; or a folder/ for a scene "
    "and an SVG of each frame. Repeatable."
)


@with_search_options
def video(
    settings: Settings,
    source: Annotated[str, typer.Argument(metavar="VIDEO", help=_SOURCE)],
    output: Annotated[list[str] | None, output_option(_OUTPUTS, "output/NAME.mp4")] = None,
    start: Annotated[
        float,
        option(
            _TIME,
            "TIME",
            "Begin this far in: seconds, or such as 1:30.",
            default="0",
            read=partial(seconds, "start"),
        ),
    ] = 0,
    duration: Annotated[
        float | None, option(_TIME, "TIME", "Take this much.", default="all", read=read_duration)
    ] = None,
    fps: Annotated[
        float | None,
        option(
            _TIME, "N", "Frames a second.", default="the video's; 24 for a folder", read=read_fps
        ),
    ] = None,
    resume: Annotated[
        bool, option(_TIME, None, "Carry on where the same command was stopped.", "--resume")
    ] = False,
    mask: Mask = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Redraw a video with shapes that move with the picture.

    The options of approximate apply to each frame, --time-limit too. --classic is refused.

    psolisa video clip.mp4 -o art.mp4
    psolisa video clip.mp4 -o loop.gif --start 0.2 --duration 3 --fps 12 --output-size 480
    psolisa video clip.mp4 -o art.webm -n 200 --shape ellipse --palette 6
    psolisa video clip.mp4 -o art.mp4 --resume
    psolisa video frames -o svg-frames/
    """
    from psolisa.footage.run import VideoRun

    outputs = output or [f"output/{Path(source).absolute().stem}.mp4"]
    run = VideoRun(source, outputs, settings, mask, (start, duration, fps), resume, bool(output))
    expected, saved = run.part.expected, run.journal.count

    def replayed(frame: "Frame") -> None:
        show(0, f"writing saved frame {frame.number:,} of {saved:,}")

    def drawn(frame: "Frame") -> None:
        total = f" of {max(expected, frame.number):,}" if expected else ""
        status = f"frame {frame.number:,}{total}, {frame.psnr:.2f} dB"
        show((frame.number - saved) / max(1, expected - saved) if expected else 0, status)
        if interrupted():
            say("Saving the frames so far. Press Ctrl-C again to do without them.")

    if saved and not quiet:
        say(f"Carrying on after frame {saved:,}.")
    with run, deferred_interrupt() as interrupted, progress_bar(quiet=quiet) as show:
        show(0, "frame 1")
        report = run.run(drawn, interrupted, say, replayed)

    for note in report.notes:
        say(note)
    if not quiet and not run.finished:
        frames = f"{counted(report.frames, 'frame')} at {report.fps:.4g} a second"
        say(f"{frames}, {report.psnr:.2f} dB, in {report.seconds:.1f} s")
        say_written(report.outputs)
    if as_json:
        write_json(vars(report) | {"seconds": round(report.seconds, 3)})
    if interrupted():
        say_interrupted(run.log)
    if run.journal.path.exists() and not run.finished:
        say(f"To carry on, add --resume to the same command. It reads {run.journal.path}")
    raise_failures(run.log)
    if interrupted():
        raise typer.Exit(INTERRUPTED)
