"""Scenes as vector PDF: one page."""

import cmath
import io
import math
from itertools import pairwise

import pydyf

from psolisa.paper import INCH, PIXELS_PER_INCH, Page
from psolisa.scene.colours import from_hex
from psolisa.scene.fields import Fields, describe, radii_of
from psolisa.scene.formats import srgb
from psolisa.scene.ink import multiplying
from psolisa.scene.model import SceneData
from psolisa.scene.shapes import Point, Shapes
from psolisa.scene.tiles import UNDERCOATS, rim
from psolisa.scene.wireframe import with_outline

_POINTS_PER_INCH = 72
_LONGEST_SIDE = 14_400  # units, which is all that Acrobat opens
_SPACE = "sRGB"
_ARC = 0.5519  # a cubic's handles, as a share of the radius, that best follow a quarter circle


def encode(scene: SceneData, page: Page) -> bytes:
    width, height = (side * (_POINTS_PER_INCH / PIXELS_PER_INCH) for side in page.pixels)
    if page.millimetres:
        width, height = (length * _POINTS_PER_INCH / INCH for length in page.millimetres)
    unit = math.ceil(max(width, height) / _LONGEST_SIDE)  # in points
    width, height, bleed = width / unit, height / unit, page.bleed * _POINTS_PER_INCH / INCH / unit
    left, top, across, down = page.view(scene.width, scene.height)
    across, down = width / across, height / down

    document, scene = pydyf.PDF(), with_outline(scene)
    document.add_object(profile := pydyf.Stream([srgb.profile()], {"N": 3}, compress=True))
    space = pydyf.Array(["/ICCBased", profile.reference])
    spaces, canvas = pydyf.Dictionary({_SPACE: space}), _Canvas(space)
    if page.colour:
        canvas.fill(page.colour, width, height)
    canvas.content.set_matrix(across, 0, 0, -down, 0 - left * across, height + top * down)
    canvas.frame(scene)
    resources = canvas.resources
    for number, (layer, multiply) in enumerate(zip(scene.layers, multiplying(scene), strict=True)):
        if not layer.tiled and not multiply:
            for each in describe(layer.shapes):
                canvas.paint(each)
            continue
        document.add_object(form := _form(scene, layer.shapes, spaces))
        name = f"{'pen' if multiply else 'facets'}{number or ''}"
        resources.setdefault("XObject", pydyf.Dictionary())[name] = form.reference
        if multiply:  # as a group, so that a pen's strokes do not darken each other
            form.extra["Group"] = pydyf.Dictionary({"S": "/Transparency", "I": "true"})
            canvas.multiply(name)
        else:
            canvas.paint_tiles(name, rim(layer))

    document.add_object(canvas.content)
    entries = {
        "Type": "/Page",
        "Parent": document.pages.reference,
        "MediaBox": pydyf.Array([0, 0, width, height]),
        "BleedBox": pydyf.Array([0, 0, width, height]),
        "TrimBox": pydyf.Array([bleed, bleed, width - bleed, height - bleed]),
        "Contents": canvas.content.reference,
    }
    if unit > 1:
        entries["UserUnit"] = unit
    if any(multiplying(scene)) or any((each.shapes.opacities < 1).any() for each in scene.layers):
        # Without this, a printer would blend the shapes in its own inks, which gives other colours.
        entries["Group"] = pydyf.Dictionary({"S": "/Transparency", "CS": space})
    # export/own_files.py knows the file by how this ends.
    entries["Resources"] = pydyf.Dictionary({**resources, "ColorSpace": spaces})
    document.add_page(pydyf.Dictionary(entries))
    file = io.BytesIO()
    document.write(file)
    return file.getvalue()


def _form(scene: SceneData, shapes: Shapes, spaces: pydyf.Dictionary) -> pydyf.Stream:
    """A page can draw this several times, or blend it as a whole."""
    form = _Canvas(spaces[_SPACE])
    if shapes.widths.any():
        form.round_pen()
    for each in describe(shapes):
        form.paint(each)
    form.content.extra |= {
        "Type": "/XObject",
        "Subtype": "/Form",
        "BBox": pydyf.Array([0, 0, scene.width, scene.height]),
        "Resources": pydyf.Dictionary({**form.resources, "ColorSpace": spaces}),
    }
    return form.content


class _Canvas:
    """Its coordinates are the scene's, and points are complex numbers."""

    def __init__(self, space: pydyf.Array) -> None:
        self.content = pydyf.Stream(compress=True)
        self.states = pydyf.Dictionary()  # one for each opacity
        self.resources, self._space = pydyf.Dictionary({"ExtGState": self.states}), space
        for stroke in (False, True):
            self.content.set_color_space(_SPACE, stroke)

    def set_colour(self, colour: str, stroke: bool = False) -> None:
        self.content.set_color_special(None, stroke, *from_hex(colour).tolist())

    def fill(self, colour: str, width: float, height: float) -> None:
        self.set_colour(colour)
        self.content.rectangle(0, 0, width, height)
        self.content.fill()

    def round_pen(self) -> None:
        self.content.set_line_cap(1)
        self.content.set_line_join(1)

    def multiply(self, form: str) -> None:
        self.states["multiply"] = pydyf.Dictionary({"BM": "/Multiply", "ca": 1, "CA": 1})
        self.content.push_state()
        self.content.set_state("multiply")
        self.content.draw_x_object(form)
        self.content.pop_state()

    def frame(self, scene: SceneData) -> None:
        content = self.content
        self.round_pen()
        content.rectangle(0, 0, scene.width, scene.height)
        content.clip()  # Editors show what overhangs the page unless it is clipped.
        content.end()
        if scene.background is not None:
            self.fill(scene.background, scene.width, scene.height)

    def paint_tiles(self, form: str, paths: list[list[Point]]) -> None:
        """As the SVG does."""
        content = self.content
        content.push_state()
        for first, *others in paths:
            content.move_to(*first)
            for corner in others:
                content.line_to(*corner)
        if paths:
            content.clip()
            content.end()
        for _ in range(UNDERCOATS):
            content.draw_x_object(form)
        content.pop_state()
        content.draw_x_object(form)

    def paint(self, shape: Fields) -> None:
        if _is_empty(shape):
            return
        content, stroked, opacity = self.content, "width" in shape, shape["opacity"]
        state = f"a{opacity:g}"
        self.states[state] = pydyf.Dictionary({"ca": opacity, "CA": opacity})
        content.set_state(state)
        self.set_colour(shape["fill"], stroked)
        if "gradient" in shape:
            content.push_state()
        start, *segments = _path(shape)
        content.move_to(start[0].real, start[0].imag)
        for segment in segments:
            draw = content.line_to if len(segment) == 1 else content.curve_to
            draw(*(part for point in segment for part in (point.real, point.imag)))
        if stroked:
            content.set_line_width(shape["width"])
            content.stroke()
            return
        content.close()
        if "gradient" in shape:
            self._shade(shape["gradient"])
        else:
            content.fill()

    def _shade(self, gradient: Fields) -> None:
        """Fill the path, and restore the state that `paint` saved."""
        first, last = (pydyf.Array(from_hex(each).tolist()) for each in gradient["colours"])
        blend = {"FunctionType": 2, "Domain": pydyf.Array([0, 1]), "C0": first, "C1": last, "N": 1}
        shading = {
            "ShadingType": 2,
            "ColorSpace": self._space,
            "Coords": pydyf.Array([number for point in gradient["points"] for number in point]),
            "Function": pydyf.Dictionary(blend),
            "Extend": pydyf.Array(["true", "true"]),
        }
        shadings = self.resources.setdefault("Shading", pydyf.Dictionary())
        shadings[name := f"g{len(shadings)}"] = pydyf.Dictionary(shading)
        self.content.clip()
        self.content.end()
        self.content.paint_shading(name)
        self.content.pop_state()


def _path(shape: Fields) -> list[list[complex]]:
    """The start, and then a point for each straight segment or three for each cubic."""
    if "points" in shape:
        points = [complex(*point) for point in shape["points"]]
        if shape["kind"] == "curve":
            controls = points[1:-1]
            joints = [points[0], *((a + b) / 2 for a, b in pairwise(controls)), points[-1]]
            arcs = zip(joints, controls, joints[1:], strict=False)
            return [points[:1], *(cubic for arc in arcs for cubic in _cubics(*arc))]
        return [[point] for point in points]

    quarters = (1, 1j, -1, -1j)
    unit: list[list[complex]]
    if "size" in shape:
        # It starts in the middle of a side, since viewers snap a plain rectangle to whole pixels.
        unit = [[1], *([quarter * (1 + 1j)] for quarter in quarters)]
    else:
        arc = (1 + _ARC * 1j, _ARC + 1j, 1j)
        unit = [[1], *([quarter * point for point in arc] for quarter in quarters)]
    across, down = radii_of(shape)
    centre, turn = complex(*shape["centre"]), cmath.rect(1, math.radians(shape.get("angle", 0)))
    return [
        [centre + turn * complex(across * point.real, down * point.imag) for point in segment]
        for segment in unit
    ]


def _cubics(start: complex, control: complex, end: complex) -> list[list[complex]]:
    """A quadratic curve. A hairpin is cut at its tip, where viewers would leave it square."""
    lead, trail = control - start, end - control
    pieces = [(start, control, end)]
    if (lead.conjugate() * trail).real < -1e-9:
        t = (lead / (lead - trail)).real
        before, after = start + t * lead, control + t * trail
        tip = before + t * (after - before)
        pieces = [(start, before, tip), (tip, after, end)]
    return [[(a + 2 * b) / 3, (c + 2 * b) / 3, c] for a, b, c in pieces]


def _is_empty(shape: Fields) -> bool:
    """PDF draws a hairline for a shape with no width, where the other formats draw nothing."""
    if "width" in shape:
        return bool(shape["width"] == 0)
    if "centre" in shape:
        return 0 in radii_of(shape)
    first, *others = (complex(*point) for point in shape["points"])
    return (
        abs(sum(((a - first).conjugate() * (b - first)).imag for a, b in pairwise(others))) < 1e-9
    )
