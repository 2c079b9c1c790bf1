"""psolisa approximate"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psolisa.cli.animate import FORMATS, TIMELAPSE, Duration, Fps
from psolisa.cli.inputs import only_picture, open_scene, originals_of, read_ahead, reading_picture
from psolisa.cli.options import (
    STILLS,
    AsJson,
    Mask,
    Quiet,
    option,
    output_option,
    with_search_options,
)
from psolisa.cli.outputs import (
    check_shapes,
    raise_failures,
    say_interrupted,
    say_written,
    stills_and_timelapses,
    write_json,
    write_stills,
)
from psolisa.cli.recording import Recording
from psolisa.cli.terminal import INTERRUPTED, counted, deferred_interrupt, progress_bar, say
from psolisa.errors import PsolisaError, UsageError, check_integer
from psolisa.options.settings import OUTPUT, SEARCH, Settings
from psolisa.outputs.overwrite import STDIO, OverwriteRule
from psolisa.outputs.own_files import is_plot
from psolisa.outputs.paths import DEFAULT_ENDINGS, check_destinations, destinations
from psolisa.outputs.write_log import WriteLog
from psolisa.system.files import keep_copy, same_file

if TYPE_CHECKING:
    from psolisa.search.problem import Problem
    from psolisa.search.progress import Result

_OUTPUTS = f"{STILLS}; a .gif, .mp4 or .webm time-lapse; or a folder/. Repeatable; - prints SVG."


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
        int | None, option(TIMELAPSE, "N", "Save a PNG and a scene every N steps.")
    ] = None,
    snapshot_dir: Annotated[
        Path | None, option(TIMELAPSE, "DIR", "Their folder.", default="output/NAME-snapshots")
    ] = None,
    timelapse: Annotated[
        list[str] | None, option(TIMELAPSE, "PATH", f"This run as a {FORMATS}")
    ] = None,
    duration: Duration = None,
    fps: Fps = None,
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
    # A crop needs more to be known first, and a time limit would count the imports.
    plain = resume is None and not settings.crop and not settings.time_limit
    with read_ahead(image, settings if plain else None, finds_faces=mask is None) as ahead:
        import psolisa.search.run  # noqa: F401
        from psolisa.outputs.needs import suited_to
        from psolisa.scene.formats import extension_of, to_bytes
        from psolisa.search.problem import Problem

    stem = "stdin" if image == STDIO else image.stem
    wanted = destinations(output or ["output/"], stem, DEFAULT_ENDINGS)
    outputs, moving = stills_and_timelapses(wanted, settings.long_side)
    asked = settings
    settings = suited_to(list(map(extension_of, outputs)), asked, resumed=resume is not None)
    if as_json and STDIO in outputs:
        raise UsageError("--json and -o - both need standard output. Choose one.")
    timelapses = list(dict.fromkeys([*moving, *destinations(timelapse, stem, [".gif"])]))
    plots = destinations(None if plot is None else [plot], stem, ["-error.png"])
    extras = [*timelapses, *plots]
    files = [*outputs, *extras]
    if not timelapses and (duration is not None or fps is not None):
        raise UsageError("--duration and --fps shape a time-lapse. Add --timelapse PATH.")
    if snapshot_every is not None:
        check_integer("snapshot-every", snapshot_every, 1)
    elif snapshot_dir is not None:
        raise UsageError("--snapshot-dir needs snapshots to hold. Add --snapshot-every N.")

    start, resume = (None, None) if resume is None else open_scene(resume)
    if image == STDIO:
        problem = Problem(_read_stdin(), settings, mask=mask, resume=start, name="standard input")
    else:
        with reading_picture(image):
            picture = ahead if ahead and settings == asked else image
            problem = Problem(picture, settings, mask=mask, resume=start)

    check_shapes(outputs, partial(_refusal, problem))
    log = WriteLog()
    with Recording(log) as recording:
        recording.add_timelapses(timelapses, duration, fps, problem.blank)
        recording.add_plot(plots[0] if plots else None)
        rule = OverwriteRule(
            named=[*(output or ()), *(timelapse or ()), *filter(None, [plot])],
            inputs=[image, mask],
            originals=originals_of(start, resume.parent) if start is not None and resume else (),
            also_own=lambda path: path in plots and is_plot(path),
        )
        check_destinations(outputs, rule, extras)
        if snapshot_every is not None:
            folder = snapshot_dir or Path("output", f"{stem}-snapshots")
            named = snapshot_dir is not None
            recording.add_snapshots(snapshot_every, folder, problem.first_step, files, named=named)

        with deferred_interrupt() as interrupted:
            result = _search(problem, recording, log, interrupted, quiet)
            kept = None if resume is None or log.unfinished else _keep_resumed(resume, files, log)
            write_stills(log, result.scene, outputs)
            recording.save(result.scene, interrupted, quiet=quiet)
            if not log.files([*outputs, *timelapses]):
                log.rescue(to_bytes(result.scene, ".json"))

    written, notes = log.files(files), [*result.notes, *log.notes]
    seconds, snapshots = time.perf_counter() - problem.picture.began, recording.snapshot_folder
    for note in notes:
        say(note)
    if not quiet:
        _sum_up(result, seconds, written, snapshots)
    if as_json:
        where = {"outputs": written, "snapshots": snapshots, "kept": kept, "notes": notes}
        write_json(_figures(result, seconds) | {"seed": settings.seed} | where)
    raise_failures(log)
    if interrupted():
        say_interrupted(log, "The work so far is")
        raise typer.Exit(INTERRUPTED)


def _refusal(problem: "Problem", extension: str) -> str | None:
    """Why a format could not hold the result, which keeps any resumed shapes of other kinds."""
    from psolisa.outputs.needs import refusal
    from psolisa.scene.data import with_rows
    from psolisa.scene.formats import scene_refusal
    from psolisa.scene.rows import KINDS, kinds_of

    start = with_rows(problem.blank, problem.constraints.rounding.as_saved(problem.shapes))
    resumed = {KINDS[kind] for kind in kinds_of(problem.shapes)}
    if "quad" in resumed:  # no --shape would take them away
        return scene_refusal(extension, start)
    return refusal(extension, problem.settings, resumed)


def _search(
    problem: "Problem",
    recording: Recording,
    log: WriteLog,
    interrupted: Callable[[], bool],
    quiet: bool,
) -> "Result":
    """Search to the end, to Ctrl-C or to a failure, which is reported once the work is saved."""
    from psolisa.search.run import Search

    noun = problem.noun
    with Search(problem) as search, progress_bar(quiet=quiet) as show:
        try:
            for progress in search:
                show(progress.fraction, f"{progress.triangles:,} {noun}, {progress.psnr:.2f} dB")
                recording.record(progress, interrupted)
                if interrupted():
                    log.unfinished = True
                    break
        except PsolisaError as error:
            log.unfinished = True
            log.failures.append(error)
        return search.result()


def _keep_resumed(scene: Path, outputs: list[Path], log: WriteLog) -> Path | None:
    """Copy the resumed scene aside if an output is about to replace it."""
    for path in outputs:
        if path != STDIO and same_file(path, scene):
            with log.attempt():
                kept = keep_copy(path, avoid=outputs)
                say(f"This run replaces {path}. The scene that was there is kept as {kept}")
                return kept
            log.unfinished = True  # with no copy, it must stay
            break
    return None


def _read_stdin() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("- reads a picture from standard input, but nothing is piped in")
    return sys.stdin.buffer.read()


def _sum_up(result: "Result", seconds: float, written: list[Path], snapshots: Path | None) -> None:
    if result.faces is not None:
        say(f"Found {counted(len(result.faces), 'face')} to focus on")
    count = len(result.scene)
    noun = "triangle" if count == len(result.scene.triangles) else "shape"
    say(f"{counted(count, noun)}, {result.psnr:.2f} dB, in {seconds:.1f} s ({result.backend})")
    say_written(written)
    if snapshots is not None:
        say(f"Snapshots are in {snapshots}")


def _figures(result: "Result", seconds: float) -> dict[str, object]:
    return {
        "triangles": len(result.scene),
        "iterations": result.iterations,
        "evaluations": result.evaluations,
        "psnr": result.psnr,
        "seconds": round(seconds, 3),
        "backend": result.backend,
        "faces": None if result.faces is None else len(result.faces),
    }
