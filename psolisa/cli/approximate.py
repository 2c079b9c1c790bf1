"""psolisa approximate"""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psolisa.cli.options import OUTPUT, SEARCH, AsJson, Mask, Quiet, option, with_search_options
from psolisa.cli.outputs import STANDARD, check_destinations, write_data, write_stills
from psolisa.cli.terminal import INTERRUPTED, deferred_interrupt, progress_bar, say
from psolisa.errors import PsolisaError, UsageError

if TYPE_CHECKING:
    from psolisa.search.progress import Result
    from psolisa.search.settings import Settings


@with_search_options
def approximate(
    settings: "Settings",
    image: Annotated[
        Path, typer.Argument(metavar="IMAGE", help="The picture; - reads standard input.")
    ],
    mask: Mask = None,
    resume: Annotated[
        Path | None, option(SEARCH, "SCENE", "Start from a saved scene; -n is the new total.")
    ] = None,
    output: Annotated[
        list[Path] | None,
        option(
            OUTPUT,
            "PATH",
            "A .svg, .png, .jpg, .webp or .json; repeatable; - is SVG on standard output.",
            "--output",
            "-o",
            default="output/NAME.svg, .png and .json",
        ),
    ] = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Fit triangles to a picture."""
    from psolisa.export import check_format
    from psolisa.scene import Scene
    from psolisa.search.problem import Problem
    from psolisa.search.run import Search

    began = time.perf_counter()
    stem = "stdin" if image == STANDARD else image.stem
    outputs = list(dict.fromkeys(output or _default_outputs(stem)))
    if as_json and STANDARD in outputs:
        raise UsageError("--json and -o - both need standard output. Choose one.")
    for path in outputs:
        if path != STANDARD:
            check_format(path, settings.output_size)

    start = None if resume is None else Scene.load(resume)
    if image == STANDARD:
        problem = Problem(_read_stdin(), settings, mask=mask, resume=start, name="standard input")
    else:
        problem = Problem(image, settings, mask=mask, resume=start)
    check_destinations(outputs, [image, mask])

    failure = None
    with deferred_interrupt() as interrupted:
        with Search(problem) as search, progress_bar(quiet=quiet) as show:
            try:
                for progress in search:
                    show(progress.fraction, f"{progress.triangles:,} triangles, {progress.psnr:.2f} dB")
                    if interrupted():
                        break
            except PsolisaError as error:
                failure = error
            result = search.result()
        write_stills(result.scene, outputs)
    _summarise(result, settings, outputs, time.perf_counter() - began, as_json, quiet)
    if failure is not None:
        raise failure
    if interrupted():
        say("Interrupted. The work so far is saved.")
        raise typer.Exit(INTERRUPTED)


def _default_outputs(stem: str) -> list[Path]:
    return [Path("output", stem + extension) for extension in (".svg", ".png", ".json")]


def _read_stdin() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("- reads a picture from standard input, but nothing is piped in")
    return sys.stdin.buffer.read()


def _summarise(
    result: "Result",
    settings: "Settings",
    outputs: list[Path],
    seconds: float,
    as_json: bool,
    quiet: bool,
) -> None:
    for note in result.notes:
        say(note)
    if not quiet:
        say(f"{len(result.scene):,} triangles, {result.psnr:.2f} dB, in {seconds:.1f} s ({result.backend})")
        if files := [str(path) for path in outputs if path != STANDARD]:
            say(f"Wrote {', '.join(files)}")
    if as_json:
        import json

        summary = {
            "triangles": len(result.scene),
            "iterations": result.iterations,
            "evaluations": result.evaluations,
            "psnr": result.psnr,
            "seconds": round(seconds, 3),
            "backend": result.backend,
            "seed": settings.seed,
            "outputs": [str(path) for path in outputs],
            "notes": result.notes,
        }
        write_data(json.dumps(summary) + "\n")
