"""Scenes as SVG."""

import zlib
from collections.abc import Iterable
from itertools import pairwise

from psolisa.paper import Page
from psolisa.scene.fields import Fields, describe
from psolisa.scene.ink import multiplying
from psolisa.scene.model import Layer, SceneData
from psolisa.scene.tiles import UNDERCOATS, rim
from psolisa.scene.wireframe import with_outline

MULTIPLY = ' style="mix-blend-mode:multiply"'
_NAMESPACE = 'xmlns="http://www.w3.org/2000/svg"'


def number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    text = repr(value + 0.0).removesuffix(".0")  # adding zero turns -0 into 0
    return text[1:] if text.startswith("0.") else text


def element(shape: Fields) -> str:
    paint = "stroke" if "width" in shape else "fill"
    opacity = "" if shape["opacity"] == 1 else f' {paint}-opacity="{number(shape["opacity"])}"'
    outline = _outline(shape)
    if paint == "stroke":
        outline += f' stroke-width="{number(shape["width"])}" stroke-linecap="round"'
    if shape.get("angle"):
        outline += f' transform="rotate({_numbers(" ", shape["angle"], *shape["centre"])})"'
    if "gradient" not in shape:
        return f'<{outline} {paint}="{shape["fill"]}"{opacity}/>'
    name, definition = _gradient(shape["gradient"])
    return f'<{outline} fill="url(#{name}) {shape["fill"]}"{opacity}/>{definition}'


def _gradient(gradient: Fields) -> tuple[str, str]:
    """Its id comes from its contents, so that pictures in one web page cannot clash."""
    ((x1, y1), (x2, y2)), (first, last) = gradient["points"], gradient["colours"]
    line = f'{_tag("", x1=x1, y1=y1, x2=x2, y2=y2)} gradientUnits="userSpaceOnUse"'
    stops = f'<stop stop-color="{first}"/><stop offset="1" stop-color="{last}"/>'
    name = f"g{zlib.crc32(line.encode()):08x}{first[1:]}{last[1:]}"
    return name, f'<linearGradient id="{name}"{line}>{stops}</linearGradient>'


def _outline(shape: Fields) -> str:
    """The name of the element, and the attributes that place it."""
    match shape:
        case {"centre": [x, y], "radius": radius}:
            return _tag("circle", cx=x, cy=y, r=radius)
        case {"centre": [x, y], "radii": [across, down]}:
            return _tag("ellipse", cx=x, cy=y, rx=across, ry=down)
        case {"centre": [x, y], "size": [width, height]}:
            # Rounding takes away only the noise of subtracting.
            left, top = round(x - width / 2, 9), round(y - height / 2, 9)
            return _tag("rect", x=left, y=top, width=width, height=height)
        case {"kind": "line", "points": [[x1, y1], [x2, y2]]}:
            return _tag("line", x1=x1, y1=y1, x2=x2, y2=y2)
        case {"kind": "line", "points": points}:
            course = " ".join(_numbers(",", *point) for point in points)
            return f'path d="M{course}" fill="none" stroke-linejoin="round"'
        case {"kind": "curve", "points": points}:
            return f'path d="{_course(points)}" fill="none"'
    return f'polygon points="{" ".join(_numbers(",", *point) for point in shape["points"])}"'


def _course(points: list[list[float]]) -> str:
    """A quadratic arc for each inner point. Two arcs meet half-way between theirs."""
    start, *controls, end = points
    joints = [
        (round((x1 + x2) / 2, 9), round((y1 + y2) / 2, 9))
        for (x1, y1), (x2, y2) in pairwise(controls)
    ]
    arcs = (
        f"Q{number(x)},{number(y)} {number(to_x)},{number(to_y)}"
        for (x, y), (to_x, to_y) in zip(controls, [*joints, end], strict=True)
    )
    return f"M{_numbers(',', *start)}{''.join(arcs)}"


def _tag(name: str, **attributes: float) -> str:
    return name + "".join(f' {key}="{number(value)}"' for key, value in attributes.items())


def _numbers(between: str, *values: float) -> str:
    return between.join(map(number, values))


def opening(scene: SceneData, page: Page, *attributes: str) -> str:
    """The first tag. Its view is the frame, and any margins around that."""
    width, height = map(str, page.pixels)
    if page.millimetres:
        width, height = (f"{round(length, 3):g}mm" for length in page.millimetres)
    view = _numbers(" ", *_view(scene, page))
    size = f'width="{width}" height="{height}" viewBox="{view}" preserveAspectRatio="none"'
    return f"<svg {' '.join([_NAMESPACE, *attributes, size])}>"


def _view(scene: SceneData, page: Page) -> list[float]:
    return [round(part, 4) for part in page.view(scene.width, scene.height)]


def document(
    scene: SceneData, page: Page, contents: Iterable[Iterable[str]], over: Iterable[str] = ()
) -> str:
    """Put each layer's elements on the scene's background and inside its frame, under `over`."""
    frame = f'width="{scene.width:d}" height="{scene.height:d}"'
    # Editors show what overhangs the page unless it is clipped. Pictures pasted into one web
    # page share their ids, so frames share an id only if they are the same.
    clip = f"frame{scene.width}x{scene.height}"
    lines = [opening(scene, page), f'<clipPath id="{clip}"><rect {frame}/></clipPath>']
    if page.colour and max(page.margins) > 0:
        left, top, across, down = _view(scene, page)
        sheet = _tag("rect", x=left, y=top, width=across, height=down)
        lines.append(f'<{sheet} fill="{_escaped(page.colour)}"/>')
    body = [f'<g clip-path="url(#{clip})">']
    multiplies = multiplying(scene)
    if scene.background is not None:  # Ink mixes only with what is in its own group.
        paper = f'<rect {frame} fill="{_escaped(scene.background)}"/>'
        (body if any(multiplies) else lines).append(paper)
    for layer, own, multiply in zip(scene.layers, contents, multiplies, strict=True):
        if layer.ink:
            body += [f"<g{MULTIPLY * multiply}>", *own, "</g>"]
        else:
            body += _seamless(layer, "\n".join(own)) if layer.tiled else own
    return "\n".join([*lines, *body, *over, "</g>", "</svg>", ""])


def _escaped(text: str) -> str:
    """A program may have set any text. The html module would add to every run's start."""
    return "".join(f"&#{ord(mark)};" if mark in "&<>\"'" else mark for mark in text)


def _seamless(layer: Layer, facets: str) -> list[str]:
    """The facets, over linked copies of themselves that follow any editing."""
    name = f"facets{zlib.crc32(facets.encode()):08x}"
    lines, clip = [], ""
    if paths := rim(layer):  # or the copies would make a cut-out's edge jagged
        steps = "".join(f"M{' '.join(_numbers(',', *at) for at in path)}Z" for path in paths)
        lines.append(f'<clipPath id="{name}-outline"><path d="{steps}"/></clipPath>')
        clip = f' clip-path="url(#{name}-outline)"'
    lines.append(f'<g xmlns:xlink="http://www.w3.org/1999/xlink" pointer-events="none"{clip}>')
    lines += [f'<use xlink:href="#{name}"/>'] * UNDERCOATS
    return [*lines, "</g>", f'<g id="{name}">', facets, "</g>"]


def encode(scene: SceneData, page: Page) -> bytes:
    scene = with_outline(scene)
    contents = (map(element, describe(layer.shapes)) for layer in scene.layers)
    return document(scene, page, contents).encode()
