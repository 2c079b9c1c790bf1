"""What a plotter does with a scene's strokes: in what order it draws them, and for how long."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psolisa.native import kernels
from psolisa.paper import INCH, PIXELS_PER_INCH
from psolisa.scene.cut_strokes import cut_to_page
from psolisa.scene.ink import BLACK
from psolisa.scene.model import AnyScene, Layer, SceneData, all_shapes, holes_of
from psolisa.scene.pen_order import in_pen_order, pen_runs
from psolisa.scene.shapes import Numbers, Shapes
from psolisa.scene.sizes import page_of
from psolisa.scene.wireframe import chained, outline_for, sides

# Those of a hobby plotter with a fine-liner.
DRAWING_SPEED, TRAVEL_SPEED = 40, 150  # millimetres a second
LIFT_SECONDS = 0.25  # to raise the pen and lower it again


class Plot(NamedTuple):
    lifts: int
    line: float  # millimetres with the pen down
    travel: float  # and with it up

    @property
    def seconds(self) -> float:
        return self.line / DRAWING_SPEED + self.travel / TRAVEL_SPEED + self.lifts * LIFT_SECONDS


def in_short_order(strokes: Shapes) -> Shapes:
    """From the corner, the pen always goes to the nearest end of a stroke that is left."""
    starts = np.empty(len(strokes), np.int32)
    kernels().order_for_travel(_ends(strokes), starts)
    return strokes[starts // 2].reversed_where(starts % 2 == 1)


def lengths(strokes: Shapes) -> Numbers:
    """Of each. An arc's is taken to lie between those of its chord and of its two legs."""
    arcs, owners = strokes.in_pieces()
    first, last = _ends(arcs).transpose(1, 0, 2)
    middle = arcs.points[arcs.starts[:-1] + arcs.counts // 2]
    legs = _distances(first, middle) + _distances(middle, last)
    return np.bincount(owners, (2 * _distances(first, last) + legs) / 3, len(strokes)).astype(float)


def millimetres_per_unit(scene: SceneData) -> float:
    """A page with no true size is as large as its SVG prints."""
    page = page_of(scene)
    width = page.millimetres[0] if page.millimetres else page.pixels[0] * INCH / PIXELS_PER_INCH
    return width / page.view(scene.width, scene.height)[2]


def plot_of_pens(pens: Iterable[Shapes], scale: float) -> Plot:
    """`scale` is the millimetres in one of their units."""
    lifts, line, travel = 0, 0.0, 0.0
    for strokes in pens:
        ends = _ends(in_short_order(strokes))
        lifts, line = lifts + len(strokes), line + lengths(strokes).sum()
        travel += _distances(ends[:-1, 1], ends[1:, 0]).sum()
    return Plot(lifts, float(scale * line), float(scale * travel))


def as_plotted(scene: AnyScene) -> AnyScene:
    """One pen at a time, nothing off the page, and of tiles only the sides."""
    if holes_of(scene) is None:
        return in_pen_order(cut_to_page(scene))
    lines = sides(scene, scene.outline or outline_for(scene, BLACK, None))
    cut = cut_to_page(replace(scene, layers=(Layer(lines),), outline=None))
    return replace(cut, layers=(Layer(chained(all_shapes(cut)), ink=True),))


def plot_of(scene: SceneData) -> Plot:
    return plot_of_pens(pen_runs(all_shapes(as_plotted(scene))), millimetres_per_unit(scene))


def describe_plot(scene: SceneData) -> str:
    """For the user: its size, its pen, the length of its line and the time that it takes."""
    scale, shapes = millimetres_per_unit(scene), all_shapes(as_plotted(scene))
    plot = plot_of_pens(pen_runs(shapes), scale)
    size = " x ".join(f"{round(side * scale / 10, 1):g}" for side in (scene.width, scene.height))
    pen = scale * np.maximum(shapes.widths, 2 * shapes.radii[:, 0]).max(initial=0)
    lifts = f"{plot.lifts:,} lift{'s' * (plot.lifts != 1)}"
    line = f"{plot.line / 1000:,.1f} m of line and " if plot.line else ""
    return (
        f"At {size} cm with a {pen:.2g} mm pen, plotting {line}{lifts} takes about "
        f"{spoken_time(plot.seconds)} (at {DRAWING_SPEED} mm/s, {TRAVEL_SPEED} mm/s "
        f"with the pen up, and {LIFT_SECONDS} s a lift)."
    )


def spoken_time(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(f"{n:,} {unit}" for n, unit in ((hours, "h"), (minutes, "min")) if n)


def _ends(strokes: Shapes) -> Numbers:
    return np.stack([strokes.points[at] for at in (strokes.starts[:-1], strokes.starts[1:] - 1)], 1)


def _distances(starts: Numbers, ends: Numbers) -> Numbers:
    return np.asarray(np.sqrt(((ends - starts) ** 2).sum(axis=1)))
