"""A self-playing SVG. Each shape is written once, and CSS shows it for as long as it lasts."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from psolisa.paper import Page
from psolisa.scene.data import SceneData, rows_of
from psolisa.scene.fields import describe
from psolisa.scene.formats.svg import document, element, number
from psolisa.scene.mesh import is_mesh
from psolisa.scene.rows import COLUMNS, GEOMETRY, scaled
from psolisa.timelapse.timeline import Timeline

Appearance = bytes | str  # a shape's row, or a background's colour

_STEPS = 25_000  # the fewest along the long side, once a scene of another size is rounded


@dataclass(slots=True)
class _Shape:
    appearance: Appearance
    start: int  # its first frame
    end: int  # one past its last


def write(lapse: Timeline, path: Path) -> None:
    final = lapse.scene(-1)
    stack: list[_Shape] = []
    for frame, appearances in enumerate(lapse.frames(lambda scene: _appearances(scene, final))):
        stack = _merged(stack, appearances, frame)
    # Every frame of a mesh needs its seams hidden, though each has an outline of its own.
    details: dict[str, Any] = {"mesh": {"holes": []}} if is_mesh(final) else {}
    bare = SceneData(final.width, final.height, None, final.triangles, details)
    elements = _elements(stack, lapse.cuts(1000), final)
    path.write_bytes(document(bare, Page(lapse.shape), elements).encode())


def _appearances(scene: SceneData, final: SceneData) -> list[Appearance]:
    rows = np.ascontiguousarray(rows_of(scene))
    if (scene.width, scene.height) != (final.width, final.height):
        rows = scaled(rows, final.width / scene.width, final.height / scene.height)
        decimals = max(2, math.ceil(math.log10(_STEPS / max(final.width, final.height))))
        rows[:, GEOMETRY] = np.round(rows[:, GEOMETRY], decimals)
    background: list[Appearance] = [scene.background] if scene.background else []
    shapes: list[Appearance] = rows.view(f"V{COLUMNS * rows.itemsize}").ravel().tolist()
    return background + shapes


def _merged(stack: list[_Shape], appearances: list[Appearance], frame: int) -> list[_Shape]:
    """Add a frame to one paint order for all frames, reusing the shapes of the frame before."""
    places: defaultdict[Appearance, list[int]] = defaultdict(list)
    for place in reversed(range(len(stack))):
        if stack[place].end == frame:
            places[stack[place].appearance].append(place)
    merged: list[_Shape] = []
    passed = 0
    for appearance in appearances:
        matches = places[appearance]
        while matches and matches[-1] < passed:
            matches.pop()
        if matches:
            place = matches.pop()
            stack[place].end += 1
            merged += stack[passed : place + 1]
            passed = place + 1
        else:
            merged.append(_Shape(appearance, frame, frame + 1))
    return merged + stack[passed:]


def _elements(stack: list[_Shape], cuts: list[int], final: SceneData) -> Iterator[str]:
    length = cuts[-1]
    rules = {}
    for (start, end), shapes in groupby(stack, lambda shape: (cuts[shape.start], cuts[shape.end])):
        # Pictures pasted into one page share their styles, so a name spells out its whole rule.
        name = f"t{start}-{end}-{length}"
        rules[name] = _rule(name, start, end, length)
        # A viewer that plays nothing is left with the last frame.
        yield f'<g class="{name}"' + (">" if end == length else ' visibility="hidden">')
        for shape in shapes:
            if isinstance(shape.appearance, str):
                size = f'width="{final.width:d}" height="{final.height:d}"'
                yield f'<rect {size} fill="{escape(shape.appearance)}"/>'
            else:
                yield element(describe(np.frombuffer(shape.appearance).tolist()))
        yield "</g>"
    yield from ("<style>", *rules.values(), "</style>")


def _rule(name: str, start: int, end: int, length: int) -> str:
    states = {0: "hidden", start: "visible"} | ({end: "hidden"} if end < length else {})
    keys = "".join(
        f"{number(round(100 * time / length, 4))}%{{visibility:{state}}}"
        for time, state in states.items()
    )
    return f".{name}{{animation:{name} {length}ms step-end infinite}}@keyframes {name}{{{keys}}}"
