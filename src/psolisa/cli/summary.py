"""Saying what a command wrote, and what went wrong."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.cli.terminal import counted, say
from psolisa.export.overwrite import STDIO
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import write_stdout

if TYPE_CHECKING:
    from psolisa.export.picture_run import PictureRun
    from psolisa.scene.model import SceneData


def say_written(paths: Sequence[Path], quiet: bool = False) -> None:
    if (files := [str(path) for path in paths if path != STDIO]) and not quiet:
        say(f"Wrote {', '.join(files)}")


def say_interrupted(log: WriteLog, so_far: str = "The frames so far are") -> None:
    saved = f"{so_far} saved" if log.unfinished else "The work was complete, and is saved"
    say("Interrupted." if log.failures else f"Interrupted. {saved}.")


def raise_failures(log: WriteLog) -> None:
    """Show each error, and end the command with the last."""
    errors = [error for error in log.failures if not isinstance(error, KeyboardInterrupt)]
    for error in errors[:-1]:
        say(f"error: {error}")
    if errors:
        raise errors[-1]


def report(log: WriteLog, quiet: bool) -> None:
    for note in log.notes:
        say(note)
    say_written(log.files(), quiet)
    raise_failures(log)


def write_json(summary: object) -> None:
    write_stdout(json.dumps(summary, default=str) + "\n")


def sum_up(run: "PictureRun", seconds: float) -> None:
    from psolisa.scene.model import only_triangles

    result = run.result
    if result.faces is not None:
        say(f"Found {counted(len(result.faces), 'face')} to focus on")
    noun = run.style.noun
    if run.style.kinds == ("triangle",):
        noun = "triangle" if only_triangles(result.scene) else "shape"
    shapes = counted(len(result.scene), noun)
    say(f"{shapes}, {run.style.score(result.psnr)}, in {seconds:.1f} s ({result.backend})")
    if run.plottable:
        say_plot(result.scene)
    say_written(run.written)
    if run.snapshot_folder is not None:
        say(f"Snapshots are in {run.snapshot_folder}")


def say_plot(scene: "SceneData") -> None:
    from psolisa.scene.plotting import describe_plot

    if len(scene):
        say(describe_plot(scene))


def figures(run: "PictureRun", seconds: float, seed: int) -> dict[str, object]:
    """For --json."""
    result = run.result
    return {
        "triangles": len(result.scene),
        "iterations": result.iterations,
        "evaluations": result.evaluations,
        "psnr": result.psnr,
        "seconds": round(seconds, 3),
        "backend": result.backend,
        "faces": None if result.faces is None else len(result.faces),
        "seed": seed,
        "outputs": run.written,
        "snapshots": run.snapshot_folder,
        "kept": run.kept,
    } | (_plot_figures(run) if run.plottable else {})


def _plot_figures(run: "PictureRun") -> dict[str, object]:
    from psolisa.scene.plotting import plot_of

    plot = plot_of(run.result.scene)
    return {
        "psnr_is_blurred": run.style.ink,
        "line_metres": round(plot.line / 1000, 3),
        "plot_seconds": round(plot.seconds),
    }
