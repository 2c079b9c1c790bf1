"""A self-playing SVG. Each shape is written once, and CSS shows it for as long as it lasts."""

import base64
import io
import math
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby
from pathlib import Path

import numpy as np

from psolisa.export.timelapse.timeline import Timeline
from psolisa.scene.fields import describe
from psolisa.scene.formats.svg import document, element, number
from psolisa.scene.ink import is_pen_drawing, pen_of
from psolisa.scene.model import Layer, SceneData
from psolisa.scene.shapes import NO_SHAPES, Shapes
from psolisa.scene.wireframe import with_outline

_PHOTO_QUALITY = 88
_STEPS = 25_000  # the fewest along the long side, once a scene of another size is rounded


@dataclass(slots=True)
class _Shape:
    key: bytes | str  # the same for shapes that look the same. A background's is its colour
    start: int  # its first frame
    end: int  # one past its last
    element: str = ""


def write(lapse: Timeline, path: Path) -> None:
    final = with_outline(lapse.scene(-1), joined=False)
    # Every frame of a tiling needs its seams hidden, though each has an outline of its own.
    # A pen's first mark says how its ink mixes, and the paper needs a layer of its own.
    layers = tuple(each._replace(shapes=each.shapes[:1], holes=NO_SHAPES) for each in final.layers)
    if not layers or layers[0].ink:
        layers = Layer(NO_SHAPES), *layers
    stacks: list[list[_Shape]] = [[] for _ in layers]
    for frame, scene in enumerate(map(lapse.scene, range(len(lapse)))):
        lapse.on_progress(frame / len(lapse))
        lined = with_outline(scene, joined=False)
        parts = [_in_frame_of(final, scene, part) for part in _parts(lined, layers)]
        for place, stack in enumerate(stacks):
            shapes = Shapes.joined(parts[place : None if stack is stacks[-1] else place + 1])
            background = None if place else scene.background
            stacks[place] = _with_frame(stack, shapes, background, frame, final)
    bare, cuts = SceneData(final.width, final.height, None, layers=layers), lapse.cuts(1000)
    if is_pen_drawing(final):
        bare = replace(bare, background=final.background)
    contents = (_elements(stack, cuts) for stack in stacks)
    path.write_bytes(document(bare, lapse.page, contents, _photo(lapse, final, cuts)).encode())


def _photo(lapse: Timeline, final: SceneData, cuts: list[int]) -> Iterator[str]:
    """A JPEG over the shapes, which CSS clips. A viewer that plays nothing leaves it out."""
    if lapse.photo is None:
        return
    lapse.photo.save(file := io.BytesIO(), "JPEG", quality=_PHOTO_QUALITY)
    keys = "".join(
        f"{_percent(time, cuts[-1])}{{visibility:visible;clip-path:inset(0 0 0 {1 - share:.2%})}}"
        for time, share in zip(cuts, [*lapse.photo_shares, 0], strict=True)
    )
    name = f"photo{zlib.crc32(f'{keys}{cuts[-1]}'.encode()):08x}"
    yield (
        f'<image class="{name}" visibility="hidden" width="{final.width:d}" '
        f'height="{final.height:d}" preserveAspectRatio="none" '
        f'href="data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
    )
    yield f"<style>{_animation(name, keys, cuts[-1])}</style>"


def _parts(scene: SceneData, layers: tuple[Layer, ...]) -> list[Shapes]:
    """Its shapes, layer by layer. A pen's marks go with that pen's in the last frame."""
    pens = [pen_of(layer) for layer in layers]
    if not any(pens) or len(set(pens)) < len(pens):
        blank = [NO_SHAPES] * (bool(scene.layers) and scene.layers[0].ink)
        return blank + [layer.shapes for layer in scene.layers]
    places = [pens.index(pen) if (pen := pen_of(each)) in pens else 0 for each in scene.layers]
    pairs = list(zip(places, scene.layers, strict=True))
    return [Shapes.joined([each.shapes for at, each in pairs if at == n]) for n in range(len(pens))]


def _in_frame_of(final: SceneData, scene: SceneData, shapes: Shapes) -> Shapes:
    if (scene.width, scene.height) == (final.width, final.height):
        return shapes
    shapes = shapes.scaled(final.width / scene.width, final.height / scene.height)
    decimals = max(2, math.ceil(math.log10(_STEPS / max(final.width, final.height))))
    geometry = ("points", "radii", "angles", "widths")
    return replace(shapes, **{name: getattr(shapes, name).round(decimals) for name in geometry})


def _with_frame(
    stack: list[_Shape], shapes: Shapes, background: str | None, frame: int, final: SceneData
) -> list[_Shape]:
    """Add a frame to one paint order for all frames, reusing the shapes of the frame before."""
    places: defaultdict[bytes | str, list[int]] = defaultdict(list)
    for place in reversed(range(len(stack))):
        if stack[place].end == frame:
            places[stack[place].key].append(place)
    merged: list[_Shape] = []
    new: dict[int, _Shape] = {}
    passed, keys = 0, [background, *_keys(shapes)] if background else _keys(shapes)
    for depth, key in enumerate(keys, -1 if background else 0):
        matches = places[key]
        while matches and matches[-1] < passed:
            matches.pop()
        if matches:
            place = matches.pop()
            stack[place].end += 1
            merged += stack[passed : place + 1]
            passed = place + 1
        else:
            merged.append(new.setdefault(depth, _Shape(key, frame, frame + 1)))
    if background and -1 in new:
        size = f'width="{final.width:d}" height="{final.height:d}"'
        new.pop(-1).element = f'<rect {size} fill="{escape(background)}"/>'
    for shape, fields in zip(new.values(), describe(shapes[np.array([*new], int)]), strict=True):
        shape.element = element(fields)
    return merged + stack[passed:]


def _keys(shapes: Shapes) -> list[bytes | str]:
    numbers = np.column_stack([shapes.kinds, *shapes.arrays[3:], shapes.fills])
    rests = numbers.view(f"V{numbers.itemsize * numbers.shape[1]}").ravel().tolist()
    points, starts = shapes.points.tobytes(), (2 * shapes.points.itemsize * shapes.starts).tolist()
    return [rest + points[a:b] for rest, a, b in zip(rests, starts, starts[1:], strict=False)]


def _elements(stack: list[_Shape], cuts: list[int]) -> Iterator[str]:
    length = cuts[-1]
    rules = {}
    for (start, end), shapes in groupby(stack, lambda shape: (cuts[shape.start], cuts[shape.end])):
        # Pictures pasted into one page share their styles, so a name spells out its whole rule.
        name = f"t{start}-{end}-{length}"
        rules[name] = _rule(name, start, end, length)
        # A viewer that plays nothing is left with the last frame.
        yield f'<g class="{name}"' + (">" if end == length else ' visibility="hidden">')
        yield from (shape.element for shape in shapes)
        yield "</g>"
    yield from ("<style>", *rules.values(), "</style>")


def _rule(name: str, start: int, end: int, length: int) -> str:
    states = {0: "hidden", start: "visible"} | ({end: "hidden"} if end < length else {})
    keys = (f"{_percent(time, length)}{{visibility:{state}}}" for time, state in states.items())
    return _animation(name, "".join(keys), length)


def _percent(time: int, length: int) -> str:
    return f"{number(round(100 * time / length, 4))}%"


def _animation(name: str, keys: str, length: int) -> str:
    return f".{name}{{animation:{name} {length}ms step-end infinite}}@keyframes {name}{{{keys}}}"
