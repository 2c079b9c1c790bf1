"""Scenes as SVG."""

from collections.abc import Iterable, Sequence
from html import escape

from psolisa.colours import to_hex
from psolisa.drawing import Drawing


def number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    text = repr(value + 0.0).removesuffix(".0")  # adding zero turns -0 into 0
    return text[1:] if text.startswith("0.") else text


def polygon(triangle: Sequence[float]) -> str:
    x0, y0, x1, y1, x2, y2 = map(number, triangle[:6])
    opacity = "" if triangle[9] == 1 else f' fill-opacity="{number(triangle[9])}"'
    points = f"{x0},{y0} {x1},{y1} {x2},{y2}"
    return f'<polygon points="{points}" fill="{to_hex(triangle[6:9])}"{opacity}/>'


def document(scene: Drawing, shape: tuple[int, int], elements: Iterable[str]) -> str:
    """Put elements on the scene's background and inside its frame."""
    frame = f'width="{scene.width:d}" height="{scene.height:d}"'
    # Editors show what overhangs the page unless it is clipped. Pictures pasted into one web
    # page share their ids, so frames share an id only if they are the same.
    clip = f"frame{scene.width}x{scene.height}"
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{shape[0]}" height="{shape[1]}" '
        f'viewBox="0 0 {scene.width} {scene.height}" preserveAspectRatio="none">',
        f'<clipPath id="{clip}"><rect {frame}/></clipPath>',
    ]
    if scene.background is not None:
        lines.append(f'<rect {frame} fill="{escape(scene.background)}"/>')
    return "\n".join([*lines, f'<g clip-path="url(#{clip})">', *elements, "</g>", "</svg>", ""])


def to_svg(scene: Drawing, shape: tuple[int, int]) -> str:
    return document(scene, shape, map(polygon, scene.triangles.tolist()))
