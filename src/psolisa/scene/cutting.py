"""What a cutter makes of a scene: pieces of one colour each, which lie side by side.

Lengths here are whole steps of a fine grid, so neighbours share their corners exactly.
"""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from psolisa.boxes import Box
from psolisa.defaults import SCENE_KINDS, STROKES
from psolisa.scene.colours import to_hex
from psolisa.scene.model import SceneData, all_shapes
from psolisa.scene.shapes import Numbers, Shapes
from psolisa.scene.wireframe import with_outline

Polygons = NDArray[np.object_]

_STEPS = 1000  # to the millimetre
_CHORD_ERROR = 10  # the furthest that a straight side strays from its curve
_FEWEST_SIDES = 48  # of an ellipse, which then loses under 0.3% of its area
_CIRCLE_SAFETY = 1.002  # shrinking a piece finds the circle that fits it only so closely


def pieces_by_colour(
    scene: SceneData, frame: Box, shown: Box, min_piece: float
) -> dict[str, list[list[Numbers]]]:
    """Each piece is its outline and then its holes. The colour that covers most comes first.

    All is in millimetres: where the `frame` lies, the part that is `shown`, and the result.
    """
    shapes = all_shapes(with_outline(scene))
    corner, scale = np.array(frame[:2]), np.divide(frame[2:], (scene.width, scene.height))
    polygons = np.array(list(_polygons(shapes, _CHORD_ERROR / _STEPS / scale.max())), object)
    polygons = shapely.transform(polygons, lambda points: (corner + points * scale) * _STEPS)
    left, top, width, height = np.multiply(shown, _STEPS)
    faces, tops = _faces(polygons, shapely.box(*np.rint([left, top, left + width, top + height])))
    colours = [*map(to_hex, shapes.colours.tolist()), scene.background]
    pieces = _welded(faces, [colours[top] for top in tops])
    kept = _without_small(pieces, min_piece * _STEPS)
    areas: dict[str, float] = {}
    layers: dict[str, list[list[Numbers]]] = {}
    for piece in sorted(kept, key=lambda piece: -piece.area):
        if piece.colour is not None:
            areas[piece.colour] = areas.get(piece.colour, 0) + piece.area
            rings = shapely.get_rings(shapely.normalize(piece.polygon()))
            layers.setdefault(piece.colour, []).append(list(map(_corners, rings)))
    return {colour: layers[colour] for colour in sorted(areas, key=lambda each: -areas[each])}


def _polygons(shapes: Shapes, error: float) -> Iterator[Any]:
    for index, outline in enumerate(shapes.outlines()):
        kind, points = SCENE_KINDS[shapes.kinds[index]], np.array(outline)
        if kind in STROKES:
            course = _flattened(shapes[index : index + 1], error) if kind == "curve" else points
            radius = shapes.widths[index] / 2
            yield shapely.LineString(course).buffer(radius, quad_segs=_sides(radius, error) // 4)
        elif len(points) > 1:
            yield shapely.Polygon(points)
        else:
            radii, angle = shapes.radii[index], np.radians(shapes.angles[index])
            if kind.endswith("rectangle"):
                unit = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float)
            else:
                turns = np.linspace(0, 2 * np.pi, _sides(radii.max(), error), endpoint=False)
                unit = np.column_stack([np.cos(turns), np.sin(turns)])
            (x, y), cos, sin = (unit * radii).T, np.cos(angle), np.sin(angle)
            yield shapely.Polygon(points + np.column_stack([x * cos - y * sin, x * sin + y * cos]))


def _sides(radius: float, error: float) -> int:
    return max(_FEWEST_SIDES, 4 * int(np.pi / 4 * np.sqrt(radius / (2 * error)) + 1))


def _flattened(curve: Shapes, error: float) -> Numbers:
    course = [curve.points[:1]]
    for start, control, end in curve.in_pieces()[0].points.reshape(-1, 3, 2):
        bend = np.hypot(*(start - 2 * control + end))
        along = np.linspace(0, 1, 2 + int(np.sqrt(bend / (4 * error))))[1:, None]
        course.append((1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end)
    return np.concatenate(course)


def _faces(polygons: Polygons, window: Any) -> tuple[Polygons, list[int]]:
    """The window as all their sides divide it, and the topmost polygon on each face, or -1."""
    borders = shapely.intersection(shapely.boundary(polygons), window)
    lines = shapely.get_parts(np.append(borders, window.boundary))
    noded = shapely.union_all(lines[shapely.length(lines) > 0], grid_size=1)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    # A point near a face's side could be on the other side of the line that was rounded to it.
    points = shapely.centroid(faces)
    hollow = ~shapely.contains(shapely.buffer(faces, -1, join_style="bevel"), points)
    points[hollow] = shapely.point_on_surface(faces[hollow])
    covering, covered = shapely.STRtree(points).query(polygons, predicate="intersects")
    tops = np.full(len(faces), -1)
    np.maximum.at(tops, covered, covering)
    return faces, tops.tolist()


@dataclass(eq=False)
class _Piece:
    colour: str | None  # None is clear
    area: float
    parts: list[Any]
    borders: "Counter[_Piece]" = field(default_factory=Counter)  # their lengths, by neighbour
    is_large: bool = False

    def polygon(self) -> Any:
        if len(self.parts) > 1:
            self.parts = [shapely.union_all(self.parts)]
        return self.parts[0]

    def take(self, other: "_Piece") -> None:
        """The other is left with no parts."""
        self.area += other.area
        self.is_large |= other.is_large
        self.parts += other.parts
        for neighbour, length in other.borders.items():
            del neighbour.borders[other]
            if neighbour is not self:
                neighbour.borders[self] += length
                self.borders[neighbour] += length
        other.parts, other.borders = [], Counter()


def _welded(faces: Polygons, colours: list[str | None]) -> list[_Piece]:
    """Faces of one colour that share a side are one piece."""
    each_face = zip(colours, shapely.area(faces).tolist(), faces, strict=True)
    pieces = [_Piece(colour, area, [face]) for colour, area, face in each_face]
    for one, other, length in _shared_sides(faces):
        pieces[one].borders[pieces[other]] += length
        pieces[other].borders[pieces[one]] += length
    for piece in pieces:
        while alike := [each for each in piece.borders if each.colour == piece.colour]:
            for each in alike:
                piece.take(each)
    return [piece for piece in pieces if piece.parts]


def _shared_sides(faces: Polygons) -> Iterator[tuple[int, int, int]]:
    """The two faces of each, and its length."""
    rings, owners = shapely.get_rings(faces, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    starts, ends, owners = points[:-1][joined], points[1:][joined], owners[ring[1:][joined]]
    middles = starts + ends  # sides never cross, so only a side and its twin have the same
    order = np.lexsort(middles.T)
    twins = np.flatnonzero(~np.diff(middles[order], axis=0).any(axis=1))
    one, other = order[twins], order[twins + 1]
    lengths = np.rint(np.sqrt(((ends - starts)[one] ** 2).sum(axis=1))).astype(int)
    return zip(owners[one].tolist(), owners[other].tolist(), lengths.tolist(), strict=True)


def _without_small(pieces: list[_Piece], limit: float) -> list[_Piece]:
    """Smallest first, each takes the colour of the neighbour that it has most border with."""
    places = {piece: place for place, piece in enumerate(pieces)}
    queue = sorted((piece.area, place) for piece, place in places.items())
    while queue:
        area, place = heapq.heappop(queue)
        if not (piece := pieces[place]).parts or piece.area != area or _is_large(piece, limit):
            continue
        coloured = [each for each in piece.borders if each.colour is not None]
        colour = max(coloured, key=piece.borders.__getitem__).colour if coloured else None
        piece.colour = colour
        # It may now join several pieces of that colour. The largest has the most to copy.
        alike = [piece, *(each for each in piece.borders if each.colour == colour)]
        if len(alike) > 1:
            whole = max(alike, key=lambda each: each.area)
            for each in alike:
                if each is not whole:
                    whole.take(each)
            heapq.heappush(queue, (whole.area, places[whole]))
    return [piece for piece in pieces if piece.parts]


def _is_large(piece: _Piece, limit: float) -> bool:
    if not piece.is_large and piece.area >= limit**2:
        radius = limit / 2 * _CIRCLE_SAFETY
        piece.is_large = not piece.polygon().buffer(-radius, quad_segs=16).is_empty
    return piece.is_large


def _corners(ring: Any) -> Numbers:
    """In millimetres, without the points that welding left along a straight side."""
    points = shapely.get_coordinates(ring)[:-1]
    before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    return np.asarray(points[before[:, 0] * after[:, 1] != before[:, 1] * after[:, 0]] / _STEPS)
