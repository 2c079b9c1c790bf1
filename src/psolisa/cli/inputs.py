"""Inputs that belong to another command. Each gets the obvious thing, or the line to type."""

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from psolisa.cli.terminal import say
from psolisa.errors import PsolisaError, UsageError
from psolisa.export.overwrite import STDIO
from psolisa.paper import follows_picture
from psolisa.system.file_types import is_video
from psolisa.system.shell import command_line

if TYPE_CHECKING:
    from psolisa.options.settings import Settings
    from psolisa.scene import Scene
    from psolisa.scene.model import SceneData
    from psolisa.search.problem import Problem
    from psolisa.search.working_picture import WorkingPicture

_psolisa = partial(command_line, "psolisa")
_MOST_NAMED = 6  # pictures in a suggested command


def only_picture(paths: Sequence[Path]) -> Path:
    first, *others = paths
    if not others:
        return first
    if len(others) == 1 and _meant_as_output(others[0]):
        line = _psolisa("approximate", first, "-o", others[0])
        raise UsageError(f"an output's name goes after -o: {line}")
    line = _batch(paths) if len(paths) <= _MOST_NAMED else f"{_batch(paths[:2])} (and the rest)"
    raise UsageError(f"approximate takes one picture. For {len(paths):,}, run: {line}")


@contextlib.contextmanager
def reading_picture(path: Path) -> Iterator[None]:
    """If the block fails because `path` is a folder, a video or a scene, say what takes it."""
    try:
        yield
    except PsolisaError as error:
        if os.path.isdir(path):  # noqa: PTH112, since Path.is_dir can raise
            advice = f"a folder. For all its pictures, run: {_batch([path])}"
        elif not os.path.lexists(path):
            raise
        elif is_video(path):
            advice = f"a video. Run: {_psolisa('video', path, '-o', _output(path, '.mp4'))}"
        elif path.suffix.lower() == ".json":
            line = _psolisa("render", path, "-o", _output(path, ".png"))
            advice = f"not a picture. To draw a saved scene, run: {line}"
        else:
            raise
        raise UsageError(f"{path} is {advice}") from error


@contextlib.contextmanager
def read_ahead(
    path: Path, settings: "Settings | None", *, finds_faces: bool
) -> Iterator["WorkingPicture | None"]:
    """Read a picture, and find its faces during the block. None leaves both for later."""
    from concurrent.futures import ThreadPoolExecutor

    from psolisa.search.working_picture import WorkingPicture, seeks_subject

    picture = None
    if settings and seeks_subject(settings):  # which needs the mask, and perhaps a download
        settings = None
    if settings and follows_picture(settings.output_size):  # the working size may follow it too
        settings = None
    if settings and path != STDIO and os.path.isfile(path):  # noqa: PTH113
        with contextlib.suppress(PsolisaError):  # a mistake in the options is reported first
            picture = WorkingPicture.load(path, settings, settings.size)
    with ThreadPoolExecutor(1) as finder:
        if picture and settings and finds_faces and settings.finds_faces:
            finder.submit(getattr, picture, "faces")
        yield picture


def read_problem(
    image: Path,
    settings: "Settings",
    mask: Path | None,
    resume: "Scene | None",
    ahead: "WorkingPicture | None",
) -> "Problem":
    from psolisa.search.problem import Problem

    if image != STDIO:
        with reading_picture(image):
            return Problem(ahead or image, settings, mask=mask, resume=resume)
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("- reads a picture from standard input, but nothing is piped in")
    piped = sys.stdin.buffer.read()
    return Problem(piped, settings, mask=mask, resume=resume, name="standard input")


def open_scene(path: Path) -> tuple["Scene", Path]:
    """A scene and its file. A run's SVG stands for the scene file that was saved with it."""
    from psolisa.scene import Scene

    try:
        return Scene.load(path), path
    except PsolisaError as error:
        from psolisa.picture import looks_like_picture

        if os.path.isdir(path):  # noqa: PTH112
            line = _psolisa("animate", path, "-o", _output(path, ".gif"))
            raise UsageError(f"{path} is a folder. To play its snapshots, run: {line}") from error
        is_svg = path.suffix.lower() == ".svg"
        if not os.path.isfile(path) or not (is_svg or looks_like_picture(path)):  # noqa: PTH113
            raise

    twin = path.with_suffix(".json")
    with contextlib.suppress(PsolisaError, OSError):
        # Another run may have replaced one of the two since.
        if is_svg and (scene := Scene.load(twin)).to_svg().encode() == path.read_bytes():
            say(f"Using {twin}, the scene of {path}.")
            return scene, twin
    if os.path.lexists(twin):
        advice = f"Try {twin} in its place."
    else:
        line = _psolisa("approximate", "PICTURE" if is_svg else path)
        advice = f"A scene is the .json file that this saves in output/: {line}"
    raise PsolisaError(f"{path} is a picture, not JSON. {advice}")


def originals_of(scene: "SceneData", folder: Path) -> list[object]:
    """Digests of what a scene in this folder was drawn from: a picture, or a video."""
    from psolisa.export.snapshots import VIDEO_TIMING

    digests: list[object] = [scene.source]
    if os.path.lexists(folder / VIDEO_TIMING):
        from psolisa.footage import timing_file

        with contextlib.suppress(PsolisaError):
            digests += [origin.digest for origin in [timing_file.load(folder)] if origin]
    return digests


def _meant_as_output(path: Path) -> bool:
    return not os.path.lexists(path) or path.suffix.lower() in (".svg", ".json")


def _output(path: Path, extension: str) -> Path:
    output = Path("output", path.stem + extension)
    return output.with_stem(f"{path.stem}-redrawn") if output == path else output


def _batch(paths: Sequence[Path]) -> str:
    return _psolisa("batch", *paths, "--output-dir", "output")
