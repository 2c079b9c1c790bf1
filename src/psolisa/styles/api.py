"""The main job, as one call."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from psolisa.errors import UsageError
from psolisa.options.settings import OPTIONS, AlphaLimit, Focus, Palette, Settings
from psolisa.picture import Source
from psolisa.scene import Scene
from psolisa.search.problem import Problem
from psolisa.search.progress import Progress, Result
from psolisa.search.run import Search
from psolisa.styles.table import style_for
from psolisa.system.files import StrPath


def approximate(
    image: Source,
    triangles: int | None = None,
    *,
    shapes: int | None = None,
    alpha_limit: AlphaLimit | None = None,
    effort: str = Settings.effort,
    iterations: int | None = None,
    time_limit: float | str | None = None,
    target_psnr: float | None = None,
    size: int | None = None,
    output_size: int | str | None = None,
    seed: int = Settings.seed,
    threads: int | None = None,
    backend: str = Settings.backend,
    motion: str | None = None,
    topology: str | None = None,
    particles: int | None = None,
    classic: bool = False,
    background: str | None = None,
    palette: Palette | None = None,
    min_angle: float | None = None,
    shape: str | Sequence[str] | None = None,
    focus: Focus | None = None,
    opaque: bool | None = None,
    inside: bool | None = None,
    min_size: float | None = None,
    max_size: float | None = None,
    stroke_width: float | str | None = None,
    preset: str | None = None,
    crop: str | Sequence[float] | None = None,
    dpi: int | None = None,
    pen_order: bool | None = None,
    plot_time: float | str | None = None,
    cut_out: bool | None = None,
    margin: float | str | None = None,
    bleed: str | None = None,
    shade: bool | None = None,
    outline: str | None = None,
    min_piece: str | None = None,
    mask: Source | None = None,
    resume: Scene | StrPath | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Redraw a picture with translucent shapes: 500 triangles, unless told otherwise.

        result = approximate("mona.png", triangles=500, alpha_limit=0.1)
        result.scene.save("mona.svg")

    `image` and `mask` are each a path, a file's bytes, a PIL image or an array. The options are
    those of `psolisa approximate --help`, so `shapes` is another name for `triangles`. `callback`
    gets a `Progress` after every batch of steps, and stops the search by returning True. Bad input
    raises `PsolisaError`.
    """
    triangles = shape_count(triangles, shapes)
    arguments = locals()
    settings = Settings(**{name: arguments[name] for name in OPTIONS})
    if resume is not None and not isinstance(resume, Scene):
        resume = Scene.load(resume)
    with Search(style_for(Problem(image, settings, mask=mask, resume=resume))) as search:
        return search.run(partial(asks_to_stop, callback))


def shape_count(triangles: int | None, shapes: object) -> int | None:
    """The one that is given of an option's two names."""
    if shapes is None:
        return triangles
    if triangles is not None:
        raise UsageError("shapes and triangles are two names for one number. Give only one.")
    try:
        return int(OPTIONS["triangles"].values.check("shapes", shapes))
    except UsageError as error:
        if isinstance(shapes, str | list | tuple):
            raise UsageError(f"{error}. To choose their kind, use shape.") from None
        raise


def asks_to_stop(callback: Callable[[Any], object] | None, report: object) -> bool:
    """Any true answer stops the work. One that is not a boolean is probably an accident."""
    answer = None if callback is None else callback(report)
    if answer and not isinstance(answer, bool | np.bool_):
        cause = f"the callback returned {answer!r:.40}, which is true and so stops the work."
        warnings.warn(f"{cause} Return None to go on, or True to stop.", stacklevel=4)
    return bool(answer)
