"""The page that a run's outputs get: the one that it asks for, or else a resumed scene's."""

from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.sizes import saved_size, sized


def resumed_on_page(resumed: Scene, settings: Settings) -> Scene:
    return sized(resumed, settings.output_size, settings.dpi)


def blank_on_page(blank: Scene, settings: Settings, resumed: Scene | None) -> Scene:
    if settings.output_size:
        return sized(blank, settings.output_size, settings.dpi)
    size, dpi = saved_size(blank if resumed is None else resumed)
    return sized(blank, size, settings.dpi or dpi)
