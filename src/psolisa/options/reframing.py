"""The options that also apply to a finished scene, checked as a search's are."""

from collections.abc import Sequence

from psolisa.options.settings import OPTIONS
from psolisa.paper import OutputSize
from psolisa.scene import Scene
from psolisa.scene.reframing import Reframing


def reframing(**given: object) -> Reframing:
    """Each is named as in Settings."""
    checked = {
        name: OPTIONS[name].values.check(name.replace("_", "-"), value)
        for name, value in given.items()
        if value is not None
    }
    return Reframing(**checked)


def reframe(
    scene: Scene,
    *,
    output_size: OutputSize | None = None,
    dpi: int | None = None,
    margin: float | str | None = None,
    bleed: str | None = None,
    crop: str | Sequence[float] | None = None,
    background: str | None = None,
    outline: str | None = None,
    stroke_width: float | str | None = None,
    min_piece: str | None = None,
) -> Scene:
    """The scene with another page, crop, background or outline, as `psolisa render` gives it.

        reframe(scene, crop="A3", output_size="A3", margin="15mm").save("poster.pdf")

    Bad input raises `PsolisaError`.
    """
    given = {name: value for name, value in locals().items() if name != "scene"}
    return reframing(**given).of(scene)
