"""Which class draws each style of options/styles.py. It is imported when it is first needed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from psolisa.options.styles import CELLS, LOW_POLY, SKETCH, STACK, STIPPLE, StyleOptions
from psolisa.scene import Scene
from psolisa.scene.model import SceneData, first_shapes
from psolisa.search.problem import Problem
from psolisa.search.protocols import Style
from psolisa.search.resuming import style_of

_MOST_LATER_STAGES = 24  # for the layers above the first


def _stack() -> type[Style]:
    from psolisa.styles.stack.style import StackStyle

    return StackStyle


def _mesh() -> type[Style]:
    from psolisa.styles.mesh.style import MeshStyle

    return MeshStyle


def _cells() -> type[Style]:
    from psolisa.styles.cells.style import CellStyle

    return CellStyle


def _ink() -> type[Style]:
    from psolisa.styles.ink.style import InkStyle

    return InkStyle


CLASSES: dict[str, Callable[[], type[Style]]] = {
    STACK.name: _stack,
    LOW_POLY.name: _mesh,
    CELLS.name: _cells,
    SKETCH.name: _ink,
    STIPPLE.name: _ink,
}


def load_style(style: StyleOptions) -> type[Style]:
    return CLASSES[style.name]()


def style_for(problem: Problem) -> Style:
    return load_style(problem.settings.style)(problem)


def build_up(scene: SceneData) -> Sequence[SceneData]:
    """Stages that lead to the scene, where its style has better ones than a shape at a time."""
    bottom = replace(Scene.of(scene), layers=scene.layers[:1])
    if not (stages := load_style(style_of(bottom)).build_up(bottom)):
        return ()
    step = 1 + (len(scene) - len(bottom)) // _MOST_LATER_STAGES
    return [*stages, *(first_shapes(scene, n) for n in range(len(scene), len(bottom), -step)[::-1])]
