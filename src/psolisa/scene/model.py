"""What a scene holds. The formats need only this, and `Scene` adds the methods that call them."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, TypedDict, TypeVar

from psolisa.boxes import Size, View
from psolisa.paper import OutputSize
from psolisa.scene.shapes import NO_SHAPES, Shapes


class Layer(NamedTuple):
    """Shapes that are painted over each other, unless it says otherwise."""

    shapes: Shapes
    tiled: bool = False  # they meet side to side
    holes: Shapes = NO_SHAPES  # tiles that complete a cut-out's frame, but are not painted
    ink: bool = False  # they are one pen's marks, and mix with other layers as ink.py says


class Outline(NamedTuple):
    """The line along the sides of a scene's tiles."""

    colour: str
    width: float  # in the frame's units


class PrintSize(NamedTuple):
    size: OutputSize
    dpi: int


class PageLayout(NamedTuple):
    size: OutputSize | None = None  # in pixels, where the picture's long side does not tell it
    margin: str | None = None
    bleed: str | None = None


class SavedSettings(TypedDict, total=False):
    """The options of the run. They are checked only if it is resumed."""

    triangles: int | None
    alpha_limit: float
    background: str
    palette: list[str] | None
    min_angle: float | None
    effort: str
    seed: int
    focus: str | list[str | list[float]]
    shape: list[str]
    opaque: bool
    inside: bool
    cut_out: bool
    shade: bool
    outline: str
    pen_order: bool
    min_size: float
    max_size: float
    stroke_width: float
    plot_time: float
    pen_millimetres: float
    min_piece: str


@dataclass(frozen=True, eq=False, repr=False)
class SceneData:
    """docs/scene-file.md describes the fields. One that is None is left out of the file."""

    width: int
    height: int
    background: str | None
    _: KW_ONLY
    layers: tuple[Layer, ...] = ()  # bottom first
    outline: Outline | None = None
    source: str | None = None
    picture_size: Size | None = None
    crop: View | None = None
    output_size: int | None = None
    print_size: PrintSize | None = None
    page_layout: PageLayout | None = None
    crop_proportion: str | None = None
    focus_map: tuple[str, ...] | None = None
    settings: SavedSettings | None = None
    iteration: int | None = None
    style_data: Any = None  # JSON that only the style which drew it reads, to resume
    extras: Mapping[str, Any] = field(default_factory=dict)  # a user's own fields

    def __len__(self) -> int:
        return sum(len(layer.shapes) for layer in self.layers)

    def __eq__(self, other: object) -> bool:
        """Scenes are equal if they draw the same."""
        return isinstance(other, SceneData) and _drawn(self) == _drawn(other)


AnyScene = TypeVar("AnyScene", bound=SceneData)


def _drawn(scene: SceneData) -> tuple[object, ...]:
    layers = [layer for layer in scene.layers if len(layer.shapes) or len(layer.holes)]
    return scene.width, scene.height, scene.background, scene.outline, layers


def all_shapes(scene: SceneData) -> Shapes:
    return Shapes.joined([layer.shapes for layer in scene.layers])


def holes_of(scene: SceneData) -> Shapes | None:
    """None if it has no tiles."""
    return max((layer.holes for layer in scene.layers if layer.tiled), key=len, default=None)


def painted(scene: AnyScene, shapes: Shapes) -> AnyScene:
    """The scene with one layer of overlapping shapes in place of its own."""
    return replace(scene, layers=(Layer(shapes),))


def only_triangles(scene: SceneData) -> bool:
    return not any(layer.shapes.kinds.any() for layer in scene.layers)


def first_shapes(scene: AnyScene, count: int) -> AnyScene:
    """The scene with only its first shapes. They share its memory."""
    layers: list[Layer] = []
    for layer in scene.layers:
        if count > 0 or not layers:
            layers.append(layer._replace(shapes=layer.shapes[:count]))
        count -= len(layer.shapes)
    return replace(scene, layers=tuple(layers))


def same_aspect(working: Size, original: Size) -> bool:
    """Whether shrinking `original` could have given `working`, but for rounding."""
    scale = max(working) / max(original)
    return all(abs(side * scale - to) <= 1 for side, to in zip(original, working, strict=True))
