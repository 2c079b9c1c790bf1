"""How large a scene's outputs are. It says so itself, unless an output is given another size."""

from dataclasses import replace
from typing import Any

from psolisa import defaults, paper
from psolisa.boxes import Size
from psolisa.limits import MAX_LENGTH, MIN_LENGTH
from psolisa.paper import OutputSize, Page
from psolisa.scene.model import AnyScene, PrintSize, SceneData, same_aspect


def picture_size(scene: SceneData) -> Size:
    """Pixels in the proportions of the original, which the frame has only to the nearest unit."""
    frame = scene.width, scene.height
    size = scene.picture_size or frame
    return size if same_aspect(frame, size) else frame  # or it was edited


def saved_size(scene: SceneData) -> tuple[OutputSize, int | None]:
    """As --output-size and --dpi would give it."""
    return scene.print_size or (scene.output_size or defaults.OUTPUT_SIZE, None)


def page_of(scene: SceneData) -> Page:
    return paper.lay_out(picture_size(scene), *saved_size(scene))


def output_pixels(scene: SceneData, size: OutputSize | None = None) -> Size:
    """The picture's width and height, without any margins."""
    return page_of(sized(scene, size)).picture


def sized(scene: AnyScene, size: OutputSize | None, dpi: int | None = None) -> AnyScene:
    """The scene with another size for its outputs. Resuming it still gives the same look."""
    if size is None and dpi is None:
        return scene
    dpi = None if dpi is None else paper.check_dpi("dpi", dpi)
    if size is None:
        size = saved_size(scene)[0]
    size = paper.check_size("the output size", size)
    page = paper.lay_out(picture_size(scene), size, dpi)
    scale = max(page.picture) / (scene.output_size or defaults.OUTPUT_SIZE)
    return replace(
        scene,
        output_size=max(page.picture),
        print_size=None if page.dpi is None else PrintSize(size, page.dpi),
        settings=scene.settings and _scale_lengths(scene.settings, scale),
    )


def _scale_lengths(settings: Any, scale: float) -> Any:
    """A length that is damaged is left for whoever reads it to refuse."""
    scaled = dict(settings)
    for name in defaults.LENGTHS:
        if type(length := settings.get(name)) in (int, float) and length and scale != 1:
            fits = MIN_LENGTH <= length <= MAX_LENGTH
            scaled[name] = min(max(length * scale, MIN_LENGTH), MAX_LENGTH) if fits else length
    return scaled
