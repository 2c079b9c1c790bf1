"""psolisa batch"""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from psolisa.cli.options import STILLS_HELP, AsJson, Mask, Quiet, option, with_search_options
from psolisa.cli.summary import write_json
from psolisa.cli.terminal import INTERRUPTED, deferred_interrupt, progress_bar, say
from psolisa.errors import UsageError
from psolisa.export.writing import memory_warning
from psolisa.options.settings import MACHINE, OUTPUT, Settings
from psolisa.output_formats import STILLS, still_for
from psolisa.spellings import choice

if TYPE_CHECKING:
    from psolisa.batch.report import Report

_PATHS = "Pictures, and folders to search recursively."
_FOLDER = "Mirrors the folders: trip/a.jpg gives trip/a.jpg.svg."
_FORMATS = f"{STILLS_HELP}; repeatable."


@with_search_options
def batch(
    settings: Settings,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help=_PATHS)],
    output_dir: Annotated[Path, option(OUTPUT, "DIR", _FOLDER, "--output-dir", "-o")],
    formats: Annotated[
        list[str] | None, option(OUTPUT, "NAME", _FORMATS, "--format", default="svg and json")
    ] = None,
    mask: Mask = None,
    scheduler: Annotated[
        str | None, option(MACHINE, "ADDRESS", "Run on this Dask cluster, like tcp://HOST:8786.")
    ] = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Fit shapes to many pictures. A rerun skips those that are finished.

    psolisa batch photos -o output/photos
    psolisa batch photos -o output/posters --format png --output-size 4096
    psolisa batch photos photo.jpg -o output/sketches -n 100 --effort fast
    """
    from psolisa.batch.report import Report
    from psolisa.batch.run import run_batch

    began = time.perf_counter()
    extensions = _extensions(formats or ["svg", "json"])
    settings = _suited_to(extensions, settings)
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


def _extensions(formats: list[str]) -> tuple[str, ...]:
    known = {extension.split(".")[1]: extension for extension in STILLS}
    names = (name.lower().removeprefix(".") for name in formats)
    names = (name.split(".")[0] if f".{name}" in STILLS else name for name in names)
    return tuple(dict.fromkeys(known[choice("format", name, known)] for name in names))


def _suited_to(extensions: tuple[str, ...], settings: Settings) -> Settings:
    from psolisa.export.settings_for_formats import refusal, suited_to

    settings = suited_to(extensions, settings)
    settings.check_against(settings)
    for extension in extensions:
        still = still_for(f"*{extension}", settings.long_side)
        if why := refusal(extension, settings):
            raise UsageError(why)
        pixels = settings.long_side**2 / 2**0.5  # as on A4, since each picture has its own shape
        if warning := memory_warning(f"each {extension} file", still, pixels):
            say(warning)
    return settings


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
        summary = {
            "converted": report.converted,
            "skipped": report.skipped,
            "ignored": report.ignored,
            "failed": len(report.errors),
            "errors": report.errors,
            "seconds": round(seconds, 3),
        }
        write_json(summary)
