"""psolisa batch"""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psolisa.cli.options import MACHINE, OUTPUT, AsJson, Mask, Quiet, option, with_search_options
from psolisa.cli.outputs import write_data
from psolisa.cli.terminal import INTERRUPTED, deferred_interrupt, progress_bar, say
from psolisa.errors import check_choice

if TYPE_CHECKING:
    from psolisa.batch.report import Report
    from psolisa.search.settings import Settings


@with_search_options
def batch(
    settings: "Settings",
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Pictures, and folders to search recursively."),
    ],
    output_dir: Annotated[
        Path,
        option(
            OUTPUT,
            "DIR",
            "Mirrors the folders: trip/a.jpg gives trip/a.jpg.svg.",
            "--output-dir",
            "-o",
        ),
    ],
    formats: Annotated[
        list[str] | None,
        option(
            OUTPUT,
            "NAME",
            "svg, png, jpg, webp or json; repeatable.",
            "--format",
            default="svg and json",
        ),
    ] = None,
    mask: Mask = None,
    scheduler: Annotated[
        str | None, option(MACHINE, "ADDRESS", "Run on this Dask cluster, like tcp://HOST:8786.")
    ] = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Fit triangles to many pictures. A rerun skips those that are finished.

    psolisa batch photos -o output/photos
    psolisa batch photos -o output/posters --format png --output-size 4096
    psolisa batch photos photo.jpg -o output/sketches -n 100 --effort fast
    """
    from psolisa.batch.report import Report
    from psolisa.batch.run import run_batch

    began = time.perf_counter()
    extensions = _extensions(formats or ["svg", "json"], settings.output_size)
    report = Report(say)
    with deferred_interrupt() as interrupted, progress_bar(quiet=quiet) as show:
        run_batch(
            paths,
            output_dir,
            settings,
            mask=mask,
            extensions=extensions,
            scheduler=scheduler,
            report=report,
            show=show,
            interrupted=interrupted,
        )
    _summarise(report, output_dir, time.perf_counter() - began, as_json, quiet)
    if interrupted():
        say("Interrupted. Finished pictures are saved; the same command does the rest.")
        raise typer.Exit(INTERRUPTED)
    if report.errors:
        raise typer.Exit(1)


def _extensions(formats: list[str], size: int | None) -> tuple[str, ...]:
    from psolisa.export import STILL_FORMATS, check_format

    known = [extension[1:] for extension in STILL_FORMATS]
    names = (check_choice("format", name.lower().removeprefix("."), known) for name in formats)
    return tuple(dict.fromkeys(check_format(f"*.{name}", size) for name in names))


def _summarise(report: "Report", folder: Path, seconds: float, as_json: bool, quiet: bool) -> None:
    if not quiet:
        others = {
            "already finished": report.skipped,
            "failed": len(report.errors),
            "passed over as not pictures": report.ignored,
        }
        rest = "".join(f"; {count:,} {what}" for what, count in others.items() if count)
        say(f"{report.converted:,} converted into {folder} in {seconds:.1f} s{rest}")
    if as_json:
        import json

        summary = {
            "converted": report.converted,
            "skipped": report.skipped,
            "ignored": report.ignored,
            "failed": len(report.errors),
            "errors": report.errors,
            "seconds": round(seconds, 3),
        }
        write_data(json.dumps(summary) + "\n")
