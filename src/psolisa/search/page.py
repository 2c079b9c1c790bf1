"""The page that a run's outputs get: the one that it asks for, or else a resumed scene's."""

from dataclasses import replace

from psolisa import paper
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.model import PageLayout
from psolisa.scene.sizes import on_page, resized_layout


def layout_for(settings: Settings, resumed: Scene | None) -> paper.Layout:
    if resumed is None:
        return settings.layout
    size, dpi, _, bleed, proportion = settings.layout
    layout = resized_layout(resumed, size, dpi, settings.margin, bleed)
    if settings.crop is not None:
        layout = layout._replace(proportion=proportion)
    return paper.for_plot(layout) if settings.plotted else layout


def resumed_on_page(resumed: Scene, settings: Settings) -> Scene:
    if settings.layout[:4] == paper.Layout()[:4] and not settings.plotted:
        return resumed
    return on_page(resumed, layout_for(settings, resumed))


def blank_on_page(blank: Scene, settings: Settings, resumed: Scene | None) -> Scene:
    if resumed is not None and resumed.page_layout:  # even an empty one colours the margins
        blank = replace(blank, page_layout=PageLayout())
    return on_page(blank, layout_for(settings, resumed))
