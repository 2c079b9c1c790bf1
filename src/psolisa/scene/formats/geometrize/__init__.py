"""Geometrize's JSON, out and in. docs/other-programs.md describes it.

The numbers mean what Geometrize's own SVG export takes them to: places on a plane, not pixels that
are filled inclusively, and degrees clockwise about a shape's centre.
"""

import math
from collections.abc import Sequence

# How many numbers each kind has. The desktop program's type is 2 to the power of its place here,
# and the web page's is the place itself.
LENGTHS = {
    "rectangle": 4,
    "rotated-rectangle": 5,
    "triangle": 6,
    "ellipse": 4,
    "rotated-ellipse": 5,
    "circle": 3,
    "line": 4,
    "curve": 6,
}
TYPES = {kind: 2**place for place, kind in enumerate(LENGTHS)}
POLYLINE = 256
STROKES = {"line", "curve"}


def reach_of(radii: Sequence[float], degrees: float, boxy: bool) -> list[float]:
    """How far a turned rectangle or ellipse goes from its centre, across and down."""
    cos, sin = abs(math.cos(math.radians(degrees))), abs(math.sin(math.radians(degrees)))
    parts = [(radii[0] * cos, radii[1] * sin), (radii[0] * sin, radii[1] * cos)]
    return [a + b if boxy else math.hypot(a, b) for a, b in parts]
