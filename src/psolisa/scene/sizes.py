"""How large a scene's outputs are. Its details say so, unless an output is given another size."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from psolisa import defaults, paper
from psolisa.limits import MAX_LENGTH, MIN_LENGTH
from psolisa.paper import OutputSize, Page
from psolisa.scene.data import AnyScene, SceneData, same_aspect

LENGTHS = ("min_size", "max_size", "stroke_width")  # the settings that are in output pixels


def picture_size(scene: SceneData) -> tuple[int, int]:
    """Pixels in the proportions of the original, which the frame has only to the nearest unit."""
    frame = scene.width, scene.height
    width, height = scene.details.get("picture_size", frame)
    return (width, height) if same_aspect(frame, (width, height)) else frame  # or it was edited


def page_of(scene: SceneData) -> Page:
    return paper.lay_out(picture_size(scene), *_saved(scene.details))


def output_shape(scene: SceneData, size: OutputSize | None = None) -> tuple[int, int]:
    """The picture's width and height in pixels, without any margins."""
    return page_of(sized(scene, size)).picture


def sized(scene: AnyScene, size: OutputSize | None, dpi: int | None = None) -> AnyScene:
    """The scene with another size for its outputs. Resuming it still gives the same look."""
    if size is None and dpi is None:
        return scene
    details = with_size(scene.details, picture_size(scene), size, dpi)
    if "settings" in details:
        scale = details["output_size"] / scene.details.get("output_size", defaults.OUTPUT_SIZE)
        details["settings"] = scale_lengths(details["settings"], scale)
    return replace(scene, details=details)


def with_size(
    details: Mapping[str, Any], picture: tuple[int, int], size: OutputSize | None, dpi: int | None
) -> dict[str, Any]:
    """A scene's details, for this size or else the one that they have."""
    dpi = None if dpi is None else paper.check_dpi("dpi", dpi)
    if size is None:
        size, saved_dpi = _saved(details)
        dpi = dpi or saved_dpi
    size = paper.check_size("the output size", size)
    page = paper.lay_out(picture, size, dpi)
    changed = {**details, "output_size": max(page.picture)}
    changed["print_size"] = {"size": size, "dpi": page.dpi}
    if page.dpi is None:
        del changed["print_size"]
    return changed


def scale_lengths(settings: Mapping[str, Any], scale: float) -> dict[str, Any]:
    """A length that is damaged is left for whoever reads it to refuse."""
    scaled = dict(settings)
    for name in LENGTHS:
        if type(length := settings.get(name)) in (int, float) and length and scale != 1:
            fits = MIN_LENGTH <= length <= MAX_LENGTH
            scaled[name] = min(max(length * scale, MIN_LENGTH), MAX_LENGTH) if fits else length
    return scaled


def _saved(details: Mapping[str, Any]) -> tuple[OutputSize, int | None]:
    if (true_size := details.get("print_size")) is not None:
        return paper.check_size("the output size", true_size["size"]), true_size["dpi"]
    return paper.check_size(
        "the output size", details.get("output_size", defaults.OUTPUT_SIZE)
    ), None
