"""A scene as a file. The ending picks the format, from the table in output_formats.py."""

import os
from collections.abc import Iterable
from functools import partial

from psolisa.errors import UsageError
from psolisa.output_formats import MOVING, STILLS, imported, still_for
from psolisa.paper import OutputSize, for_plot
from psolisa.scene.formats import raster
from psolisa.scene.formats.drawing_traits import Drawing
from psolisa.scene.formats.raster import OnProgress
from psolisa.scene.ink import unseen_pen
from psolisa.scene.model import SceneData
from psolisa.scene.sizes import layout_of, on_page, page_of, sized
from psolisa.system.files import StrPath, replacing


def refusal(ending: str, drawing: Drawing) -> str | None:
    """Why a format could not hold what a search would draw."""
    return _ask(ending, "refusal", drawing)


def scene_refusal(ending: str, scene: SceneData) -> str | None:
    """Why a format cannot hold a scene's shapes. None if it can."""
    return _ask(ending, "scene_refusal", scene)


def warning(ending: str, scene: SceneData) -> str | None:
    """What a user should know about the scene in this format."""
    form = STILLS.get(ending) or MOVING.get(ending)
    if form and not form.alpha and raster.hides_on_white(scene):
        return (
            "this drawing is nearly white, and so is the ground that it gets where there is no "
            "transparency. Draw it with a dark --background."
        )
    if form and ending != ".json" and (pen := unseen_pen(scene)):
        return f"the pen {pen} hardly shows on paper of {scene.background}."
    return _ask(ending, "warning", scene) if ending in STILLS and STILLS[ending].warns else None


def save(scene: SceneData, path: StrPath) -> None:
    write(scene, path, still_for(os.fspath(path), max(page_of(scene).pixels)).ending)


def write(
    scene: SceneData, path: StrPath, ending: str, on_progress: OnProgress = lambda fraction: None
) -> None:
    parts = _encoded(scene, ending, on_progress)
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.writelines(parts)


def to_bytes(scene: SceneData, ending: str, size: OutputSize | None = None) -> bytes:
    return b"".join(_encoded(sized(scene, size), ending, lambda fraction: None))


def _encoded(scene: SceneData, ending: str, on_progress: OnProgress) -> Iterable[bytes]:
    if why := scene_refusal(ending, scene):
        raise UsageError(why)
    if (still := STILLS[ending]).plotted:
        scene = on_page(scene, for_plot(layout_of(scene)))
    encode = partial(imported(__name__, still.writer), scene, page_of(scene))
    parts: Iterable[bytes] = encode(on_progress) if still.pixels else [encode()]
    return parts


def _ask(ending: str, function: str, *arguments: object) -> str | None:
    if (still := STILLS.get(ending)) is None or not still.limited:
        return None
    module = still.writer.rpartition(".")[0]
    why: str | None = imported(__name__, f"{module}.{function}")(*arguments)
    return why
