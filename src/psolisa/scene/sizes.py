"""The page of a scene's outputs. It says so itself, unless an output is given another."""

from dataclasses import replace
from typing import Any

from psolisa import defaults, paper
from psolisa.boxes import Size
from psolisa.limits import MAX_LENGTH, MIN_LENGTH
from psolisa.paper import Layout, OutputSize, Page
from psolisa.scene.ink import is_pen_drawing
from psolisa.scene.model import AnyScene, PageLayout, PrintSize, SceneData, same_aspect


def picture_size(scene: SceneData) -> Size:
    """Pixels in the proportions of the original, which the frame has only to the nearest unit."""
    frame = scene.width, scene.height
    size = scene.picture_size or frame
    return size if same_aspect(frame, size) else frame  # or it was edited


def saved_size(scene: SceneData) -> tuple[OutputSize, int | None]:
    """As --output-size and --dpi would give it."""
    size = scene.page_layout.size if scene.page_layout else None
    return scene.print_size or (size or scene.output_size or defaults.OUTPUT_SIZE, None)


def layout_of(scene: SceneData) -> Layout:
    _, margin, bleed = scene.page_layout or PageLayout()
    return Layout(*saved_size(scene), margin, bleed, scene.crop_proportion)


def page_of(scene: SceneData) -> Page:
    page = paper.lay_out(picture_size(scene), *layout_of(scene))
    return page._replace(colour=_margin_colour(scene))


def screen_page(scene: SceneData) -> Page:
    """For a time-lapse or a video."""
    page = paper.for_screen(picture_size(scene), layout_of(scene))
    return page._replace(colour=_margin_colour(scene))


def timelapse_page(scene: SceneData) -> Page:
    """Where no size is given for it. One that is meant for print would be far too large."""
    page = screen_page(scene)
    is_print = scene.print_size and not paper.exact_pixels(scene.print_size.size)
    return page.shrunk(defaults.OUTPUT_SIZE) if is_print else page


def _margin_colour(scene: SceneData) -> str | None:
    """A background that was chosen is the paper's colour. One that a search found is not.

    Spare paper stays white in a scene that earlier releases could have made, as it was in those.
    """
    settings = scene.settings or {}
    chosen = settings.get("background") not in (None, "auto", "none")
    placed = scene.page_layout is not None or settings.get("cut_out")
    is_paper = (chosen and placed) or is_pen_drawing(scene)
    return scene.background if is_paper and scene.background != "#ffffff" else None


def output_pixels(scene: SceneData, size: OutputSize | None = None) -> Size:
    """The picture's width and height, without any margins."""
    return page_of(sized(scene, size)).picture


def sized(scene: AnyScene, size: OutputSize | None, dpi: int | None = None) -> AnyScene:
    """The scene with another size for its outputs."""
    if size is None and dpi is None:
        return scene
    return on_page(scene, resized_layout(scene, size, dpi))


def picture_alone(scene: AnyScene) -> AnyScene:
    """For showing or studying the drawing, where its page would be in the way."""
    return replace(scene, page_layout=None, print_size=None)


def resized_layout(
    scene: SceneData,
    size: OutputSize | None,
    dpi: int | None,
    margin: str | None = None,
    bleed: str | None = None,
) -> Layout:
    """The scene's own, but for what is given."""
    layout = layout_of(scene)
    if size is not None or dpi is not None:
        dpi = None if dpi is None else paper.check_dpi("dpi", dpi)
        size = paper.check_size("the output size", layout.size if size is None else size)
        layout = paper.with_size(picture_size(scene), layout, size, dpi)
    return layout._replace(margin=margin or layout.margin, bleed=bleed or layout.bleed)


def on_page(scene: AnyScene, layout: Layout) -> AnyScene:
    """The scene with this page for its outputs. Resuming it still gives the same look."""
    layout = paper.for_picture(picture_size(scene), layout)
    page = paper.lay_out(picture_size(scene), *layout)
    size, pixels = layout.size or defaults.OUTPUT_SIZE, max(page.picture)
    # Two sides in pixels are kept here even with a dpi, since earlier releases cannot read them.
    is_told = size == pixels or (page.dpi and not paper.exact_pixels(size))
    own = PageLayout(None if is_told else size, layout.margin, layout.bleed)
    scale = pixels / (scene.output_size or defaults.OUTPUT_SIZE)
    return replace(
        scene,
        output_size=pixels,
        print_size=None if page.dpi is None else PrintSize(size, page.dpi),
        page_layout=own if scene.page_layout or own != PageLayout() else None,
        crop_proportion=layout.proportion,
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
