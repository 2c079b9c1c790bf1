"""Scenes as anti-aliased pixels."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops

from psolisa.boxes import Size
from psolisa.defaults import KINDS
from psolisa.native import kernels
from psolisa.paper import Page
from psolisa.scene.colours import premultiplied
from psolisa.scene.formats import png, srgb
from psolisa.scene.ink import multiplying
from psolisa.scene.kernel_rows import for_drawing
from psolisa.scene.model import Layer, SceneData
from psolisa.scene.shapes import NO_SHAPES, Shapes
from psolisa.scene.wireframe import with_outline

# It draws a layer over a background, in a band of the picture that starts at a given row.
Painter = Callable[[NDArray[np.float32], int, NDArray[np.uint8]], object]

_BAND_PIXELS = 1 << 21  # drawing by bands avoids a second copy of a huge picture
_CIRCLE = KINDS.index("circle")
_SOFT_DOT = 1.08  # the ink in a dot of one pixel's radius, as a share of its area
_FAINTEST = 0.1  # the mean distance from white at which a drawing still shows


def to_image(scene: SceneData, size: Size) -> Image.Image:
    (width, height), scene = size, with_outline(scene, joined=False)
    scale = width / scene.width, height / scene.height
    layers = [*zip(scene.layers, multiplying(scene), strict=True)]
    if not layers or layers[0][0].ink:  # a pen's marks are drawn apart from the paper
        layers.insert(0, (Layer(NO_SHAPES), False))
    (bottom, _), *others = ((_painter(layer, *scale), multiply) for layer, multiply in layers)
    image = Image.new("RGBA" if scene.background is None else "RGB", size)
    rows = max(1, _BAND_PIXELS // width)

    def drawn(paint: Painter, background: str | None, top: int) -> Image.Image:
        band = np.empty((min(rows, height - top), width, 4), np.uint8)
        paint(premultiplied(background), top, band)
        return Image.fromarray(band)

    for top in range(0, height, rows):
        band = drawn(bottom, scene.background, top)
        for paint, multiply in others:
            layer = drawn(paint, None, top)
            band = Image.alpha_composite(band, _multiplied(layer, band) if multiply else layer)
        image.paste(band, (0, top))
    return image


def _painter(layer: Layer, across: float, down: float) -> Painter:
    if layer.tiled or (not layer.ink and layer.shapes.fit_rows):
        return partial(kernels().draw_mesh, *for_drawing(layer, across, down))
    pieces, owners = layer.shapes.in_pieces()
    if layer.ink:
        pieces = _at_least_a_pixel(pieces, 1 / max(across, down))
    rows, _, gradients = for_drawing(Layer(pieces), across, down)
    heights = pieces.points[:, 1] * down
    reach = 2 + (pieces.widths + pieces.radii.sum(axis=1)) * max(across, down)
    tops, bottoms = (
        each.reduceat(heights, pieces.starts[:-1]) if len(pieces) else heights
        for each in (np.minimum, np.maximum)
    )

    def paint(background: NDArray[np.float32], top: int, band: NDArray[np.uint8]) -> None:
        near = (bottoms + reach > top) & (tops - reach < top + len(band))  # a plot has millions
        shades = gradients[near] if len(gradients) else gradients
        kernels().draw_pieces(rows[near], owners[near], layer.ink, shades, background, top, band)

    return paint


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


def page_image(scene: SceneData, page: Page) -> Image.Image:
    """Margins with no colour are white paper, or clear if the scene has no background."""
    image = to_image(scene, page.picture)
    if image.size != page.pixels:
        blank = 0 if scene.background is None else page.colour or "white"
        picture, image = image, Image.new(image.mode, page.pixels, blank)
        image.paste(picture, page.corner)
    if page.dpi:
        image.info["dpi"] = page.dpi, page.dpi
    return image


def to_png(scene: SceneData, page: Page) -> bytes:
    return png.to_png(page_image(scene, page), page.dpi)


def to_jpeg(scene: SceneData, page: Page) -> bytes:
    image = page_image(on_white(scene), page)
    return _saved(image, "JPEG", quality=95, subsampling=0, icc_profile=srgb.profile())


def to_webp(scene: SceneData, page: Page) -> bytes:
    return _saved(page_image(scene, page), "WEBP", lossless=True, quality=30, method=2)


def _saved(image: Image.Image, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options, **cast(dict[str, Any], image.info))
    return file.getvalue()
