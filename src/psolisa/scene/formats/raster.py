"""Scenes as anti-aliased pixels. A large page is drawn in bands, and is never held whole."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageColor

from psolisa.boxes import Size
from psolisa.defaults import KINDS
from psolisa.native import core_count, kernels
from psolisa.paper import Page
from psolisa.scene.colours import premultiplied
from psolisa.scene.ink import multiplying
from psolisa.scene.kernel_rows import for_drawing
from psolisa.scene.model import Layer, SceneData
from psolisa.scene.shapes import NO_SHAPES, Shapes
from psolisa.scene.wireframe import with_outline
from psolisa.system.threads import in_order

Pixels = NDArray[np.uint8]  # rows of red, green, blue and straight alpha
OnProgress = Callable[[float], None]  # takes the fraction that is done
Made = TypeVar("Made")
# It draws a layer over a background, in a band of the picture that starts at a given row.
Painter = Callable[[NDArray[np.float32], int, Pixels], object]
Drawer = Callable[[int, int], Pixels]  # takes a band's first row, and the row after its last

_LEAST_BAND, _BAND_PIXELS, _FEWEST_BANDS = 1 << 17, 1 << 20, 8
_MANY = 2_000  # shapes, from which it pays to pick out those that reach a band
_CIRCLE = KINDS.index("circle")
_SOFT_DOT = 1.08  # the ink in a dot of one pixel's radius, as a share of its area
_FAINTEST = 0.1  # the mean distance from white at which a drawing still shows


def to_image(scene: SceneData, size: Size) -> Image.Image:
    return page_image(scene, Page(size))


def page_image(scene: SceneData, page: Page) -> Image.Image:
    mode = mode_of(scene)
    if page.pixels[0] * page.pixels[1] <= _BAND_PIXELS:
        image = as_image(page_pixels(scene, page), mode)
    else:
        image = Image.new(mode, page.pixels)
        for band, top in bands(scene, page, lambda pixels, top: (as_image(pixels, mode), top)):
            image.paste(band, (0, top))
    if page.dpi:
        image.info["dpi"] = page.dpi, page.dpi
    return image


def page_pixels(scene: SceneData, page: Page) -> Pixels:
    """All at once, and on this thread."""
    return _page_drawer(scene, page)(0, page.pixels[1])


def bands(
    scene: SceneData,
    page: Page,
    make: Callable[[Pixels, int], Made],
    on_progress: OnProgress = lambda fraction: None,
) -> Iterator[Made]:
    """Draw a page on every core, and yield what is made of each band and its first row."""
    draw, height, rows = _page_drawer(scene, page), page.pixels[1], band_rows(page)

    def made(top: int) -> Made:
        return make(draw(top, min(top + rows, height)), top)

    tops = range(0, height, rows)
    results = in_order(made, tops, core_count()) if len(tops) > 1 else map(made, tops)
    for top, result in zip(tops, results, strict=True):
        on_progress(top / height)
        yield result


def band_rows(page: Page) -> int:
    """A multiple of eight. The cores have no say in it, so a file is the same on any machine."""
    width, height = page.pixels
    pixels = min(max(width * height // _FEWEST_BANDS, _LEAST_BAND), _BAND_PIXELS)
    return 8 * max(1, pixels // width // 8)


def mode_of(scene: SceneData) -> str:
    return "RGBA" if scene.background is None else "RGB"


def as_image(pixels: Pixels, mode: str) -> Image.Image:
    size = pixels.shape[1], len(pixels)
    return Image.frombytes(mode, size, pixels.data, "raw", mode.ljust(4, "X"))


def as_numbers(pixels: Pixels) -> NDArray[np.uint32]:
    """One for each pixel, with its red in the lowest byte."""
    return pixels.view(np.uint32)[..., 0]


def _page_drawer(scene: SceneData, page: Page) -> Drawer:
    """Margins with no colour are white paper, or clear if the scene has no background."""
    picture = _picture_drawer(scene, page.picture)
    if page.picture == page.pixels:
        return picture
    paper = ImageColor.getcolor(page.colour or "white", "RGBA") if scene.background else (0,) * 4
    blank = np.array(paper, np.uint8).view(np.uint32)
    (left, above), (across, down), width = page.corner, page.picture, page.pixels[0]
    start, end = max(left, 0), min(left + across, width)  # with a bleed, it runs past the edges

    def draw(top: int, bottom: int) -> Pixels:
        band = np.empty((bottom - top, width, 4), np.uint8)
        as_numbers(band)[:] = blank
        if (first := max(top, above)) < (last := min(bottom, above + down)):
            drawn = picture(first - above, last - above)
            band[first - top : last - top, start:end] = drawn[:, start - left : end - left]
        return band

    return draw


def _picture_drawer(scene: SceneData, size: Size) -> Drawer:
    (width, height), scene = size, with_outline(scene, joined=False)
    scale = width / scene.width, height / scene.height
    layers = [*zip(scene.layers, multiplying(scene), strict=True)]
    if not layers or layers[0][0].ink:  # a pen's marks are drawn apart from the paper
        layers.insert(0, (Layer(NO_SHAPES), False))
    (lowest, _), *others = ((_painter(layer, *scale), multiply) for layer, multiply in layers)

    def draw(top: int, bottom: int) -> Pixels:
        def drawn(paint: Painter, background: str | None) -> Pixels:
            paint(premultiplied(background), top, band := np.empty((bottom - top, width, 4), "u1"))
            return band

        pixels = drawn(lowest, scene.background)
        if not others:
            return pixels
        band = Image.fromarray(pixels)
        for paint, multiply in others:
            layer = Image.fromarray(drawn(paint, None))
            band = Image.alpha_composite(band, _multiplied(layer, band) if multiply else layer)
        return np.array(band)

    return draw


def _painter(layer: Layer, across: float, down: float) -> Painter:
    is_plain = layer.tiled or (not layer.ink and layer.shapes.fit_rows)
    pieces, owners = layer.shapes.in_pieces()
    if layer.ink:
        pieces = _at_least_a_pixel(pieces, 1 / max(across, down))
    rows, tiles, gradients = for_drawing(layer._replace(shapes=pieces), across, down)
    holes = layer.holes.in_pieces()[0] if len(layer.holes) else layer.holes
    near = _near_rows(Shapes.joined([pieces, holes]) if len(holes) else pieces, across, down)

    def paint(background: NDArray[np.float32], top: int, band: Pixels) -> None:
        chosen = near(top, top + len(band))
        canvas = gradients[chosen] if len(gradients) else gradients, background, top, band
        if is_plain:
            solid = int(chosen[:tiles].sum()) if layer.tiled else tiles
            kernels().draw_mesh(rows[chosen], solid, *canvas)
        else:
            kernels().draw_pieces(rows[chosen], owners[chosen], layer.ink, *canvas)

    return paint


def _near_rows(
    pieces: Shapes, across: float, down: float
) -> Callable[[int, int], NDArray[np.bool_]]:
    """Which may reach some rows. A plot has millions, and a band touches few."""
    if len(pieces) < _MANY:
        return lambda top, bottom: np.ones(len(pieces), bool)
    heights, starts = pieces.points[:, 1] * down, pieces.starts[:-1]
    reach = 2 + (pieces.widths + pieces.radii.sum(axis=1)) * max(across, down)
    tops = np.minimum.reduceat(heights, starts) - reach
    bottoms = np.maximum.reduceat(heights, starts) + reach
    return lambda top, bottom: (bottoms > top) & (tops < bottom)


def _at_least_a_pixel(marks: Shapes, pixel: float) -> Shapes:
    """The kernel overstates a smaller dot, so that is drawn this large and as much fainter."""
    areas = marks.radii.prod(axis=1)
    tiny = (areas > 0) & (marks.radii.max(axis=1, initial=0) < pixel) & (marks.kinds == _CIRCLE)
    radii, shares = np.where(tiny[:, None], pixel, marks.radii), areas / (_SOFT_DOT * pixel**2)
    return replace(marks, radii=radii, opacities=np.where(tiny, shares, marks.opacities))


def _multiplied(layer: Image.Image, under: Image.Image) -> Image.Image:
    """The layer in the colours that it gives there. Where nothing is under it, it keeps its own."""
    white = Image.new("RGBA", under.size, "white")
    return ImageChops.multiply(layer, Image.alpha_composite(white, under))


def on_white(scene: SceneData) -> SceneData:
    """The scene as a format with no alpha shows it."""
    return replace(scene, background=scene.background or "#ffffff")


def hides_on_white(scene: SceneData) -> bool:
    """Whether it has no background, and is so light that `on_white` leaves it nearly blank."""
    if scene.background is not None or not len(scene):
        return False
    pixels = np.asarray(to_image(scene, (96, 96))) / 255
    alpha = pixels[..., 3]
    return bool((alpha * (1 - pixels[..., :3].min(axis=2))).sum() < _FAINTEST * alpha.sum())
