"""The sides of a scene's tiles as lines, each drawn once: its outline, and what a plotter draws."""

from dataclasses import replace

import numpy as np

from psolisa import defaults
from psolisa.scene.colours import from_hex
from psolisa.scene.model import AnyScene, Layer, Outline, SceneData
from psolisa.scene.shapes import Numbers, Shapes


def outline_for(scene: SceneData, colour: str, pixels: float | None) -> Outline:
    """`pixels` is its width in the outputs. The usual one grows with them."""
    side, output = max(scene.width, scene.height), scene.output_size or defaults.OUTPUT_SIZE
    share = pixels / output if pixels else defaults.OUTLINE_WIDTH / defaults.OUTPUT_SIZE
    return Outline(colour, round(share * side, 4))


def _tile_sides(scene: SceneData) -> tuple[Shapes, Numbers, Numbers]:
    """The tiles, and the start and the end of each side of each."""
    tiles = Shapes.joined([layer.shapes for layer in scene.layers if layer.tiled])
    following = np.arange(1, len(tiles.points) + 1)
    following[tiles.starts[1:] - 1] = tiles.starts[:-1]
    return tiles, tiles.points, tiles.points[following]


def tile_widths(scene: SceneData) -> Numbers:
    """Of the circle that fits each: exactly for a triangle, and roughly for a polygon."""
    tiles, starts, ends = _tile_sides(scene)
    owners = np.arange(len(tiles)).repeat(tiles.counts)
    doubled_areas = np.bincount(owners, starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0])
    return np.asarray(
        2 * abs(doubled_areas) / (np.bincount(owners, np.hypot(*(ends - starts).T)) + 1e-9)
    )


def sides(scene: SceneData, outline: Outline) -> Shapes:
    """A line of two points for each."""
    _, starts, ends = _tile_sides(scene)
    step = ends - starts
    backwards = np.where(step[:, 0] == 0, step[:, 1], step[:, 0])[:, None] < 0
    pairs = np.where(backwards, np.hstack([ends, starts]), np.hstack([starts, ends]))
    pairs = pairs[np.lexsort(pairs.T)]
    pairs = pairs[np.diff(pairs, axis=0, prepend=np.nan).any(axis=1)]
    lines = Shapes.plain("line", np.full(len(pairs), 2), pairs, from_hex(outline.colour))
    return replace(lines, widths=np.full(len(pairs), outline.width))


def chained(lines: Shapes) -> Shapes:
    """Lines of two points, joined into long paths. Each goes as straight as it can."""
    corners, ends = np.unique(lines.points, axis=0, return_inverse=True)
    at, places = corners.tolist(), ends.ravel().tolist()
    onwards: list[list[int]] = [[] for _ in at]
    for one, other in zip(places[::2], places[1::2], strict=True):
        onwards[one].append(other)
        onwards[other].append(one)

    def walk(path: list[int]) -> list[int]:
        while choices := onwards[here := path[-1]]:
            ahead = [_straightness(at[path[-2:][0]], at[here], at[to]) for to in choices]
            path.append(to := choices.pop(ahead.index(max(ahead))))
            onwards[to].remove(here)
        return path

    # A path must end wherever an odd number of lines meet, so those are the places to start.
    paths = [walk([corner]) for corner, left in enumerate(onwards) if len(left) % 2]
    paths += [walk([corner]) for corner, left in enumerate(onwards) if left]
    counts, points = np.array(list(map(len, paths)), np.int32), [k for path in paths for k in path]
    return replace(lines[: len(paths)], counts=counts, points=corners[points])


def _straightness(before: list[float], here: list[float], after: list[float]) -> float:
    across, down = after[0] - here[0], after[1] - here[1]
    ahead = across * (here[0] - before[0]) + down * (here[1] - before[1])
    return ahead * abs(ahead) / (across * across + down * down + 1e-30)


def with_outline(scene: AnyScene, *, joined: bool = True) -> AnyScene:
    """With its outline as a layer of lines, just over its last tiles."""
    tiled = [place for place, layer in enumerate(scene.layers, 1) if layer.tiled]
    if scene.outline is None or not tiled:
        return scene
    lines = sides(scene, scene.outline)
    layer, place = Layer(chained(lines) if joined else lines), tiled[-1]
    return replace(
        scene, layers=(*scene.layers[:place], layer, *scene.layers[place:]), outline=None
    )
