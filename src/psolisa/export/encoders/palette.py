"""The 255 colours of a GIF. Flat colours get entries of their own, so they come out exact."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.boxes import Size
from psolisa.native import kernels
from psolisa.paper import Page
from psolisa.scene.formats.raster import Pixels, as_numbers, on_white, page_pixels
from psolisa.scene.model import SceneData

Packed = NDArray[np.uint32]  # colours as one number each
Colours = NDArray[np.uint8]  # and as three

SIZE = 255  # A GIF has one more, for pixels that do not change.

_FEW_FLATS = 224  # up to this many are all kept, which leaves some entries for their edges
_BESIDE_A_PHOTO = 64  # or this many
_WIDEST_FLATS = 32  # kept when there are more
_SWATCH, _STRIP = 192, 16  # pixels across a sample, and its rows for each unit of weight
_ROUNDS = 12


class Palette:
    def __init__(self, colours: Colours) -> None:
        self.colours = colours
        # For each 24-bit colour, 1 + its nearest entry, or 0 if it has not been met yet.
        self._known = np.zeros(1 << 24, np.uint8)

    @classmethod
    def choose(
        cls,
        scenes: Iterable[SceneData],
        weighted: Iterable[tuple[SceneData, int]],
        page: Page | None = None,
        photo: Image.Image | None = None,
    ) -> Self:
        """Keep the flat colours of `scenes` and of margins. The rest share the other entries."""
        flats = _flat_colours(_swatches(scenes), _FEW_FLATS if photo is None else _BESIDE_A_PHOTO)
        if page and max(page.margins) > 0:
            flats = np.union1d(flats, _packed(Image.new("RGB", (1, 1), page.colour or "white")))
        strips = [_drawn(scene, (_SWATCH, _STRIP * share)) for scene, share in weighted]
        if photo is not None:
            strips.append(_packed(photo.resize((_SWATCH, _SWATCH), Image.Resampling.NEAREST)))
        return cls(_fitted(np.vstack(strips), _unpacked(flats)))

    def indices(self, pixels: Pixels) -> NDArray[np.uint8]:
        """Each pixel's nearest entry. Pillow's own look-up drops two bits of each channel."""
        return _nearest(as_numbers(pixels), self.colours, self._known)


def _nearest(packed: Packed, colours: Colours, known: NDArray[np.uint8]) -> NDArray[np.uint8]:
    kernels().nearest_entries(packed, colours, known, entries := np.empty(packed.shape, np.uint8))
    return entries


def _fitted(samples: Packed, flats: Colours) -> Colours:
    """The flat colours, and others that k-means moves to the samples that those leave."""
    packed, counts = np.unique(samples, return_counts=True)
    colours, forgetful = _unpacked(packed), np.empty(0, np.uint8)
    others = colours[(colours != flats[_nearest(packed, flats, forgetful)]).any(axis=1)]
    if len(others) <= (room := SIZE - len(flats)):
        return np.concatenate([flats, others])
    palette = np.concatenate([flats, _far_apart(others, room)])
    weighted = (colours * counts[:, None]).T.astype(float)
    for _ in range(_ROUNDS):
        entries = _nearest(packed, palette, forgetful).astype(np.intp)
        weights, *sums = (np.bincount(entries, each, len(palette)) for each in (counts, *weighted))
        moved = (weights > 0) & (np.arange(len(palette)) >= len(flats))
        palette[moved] = np.rint(np.column_stack(sums)[moved] / weights[moved, None])
    return palette


def _far_apart(colours: Colours, count: int) -> Colours:
    """Up to `count` colours that span these. One of each few that are alike is enough to go by."""
    _, firsts = np.unique((colours >> 2) @ [1, 1 << 6, 1 << 12], return_index=True)
    image = Image.fromarray((colours[firsts] if len(firsts) > 8 * count else colours)[None])
    spread = image.quantize(count, Image.Quantize.MAXCOVERAGE).getpalette()
    return np.array(spread, np.uint8).reshape(-1, 3)[:count]


def _swatches(scenes: Iterable[SceneData]) -> Iterator[Packed]:
    """Each scene, and its bare background, which must be exact however little of it shows."""
    for scene in scenes:
        yield _packed(Image.new("RGB", (2, 2), scene.background or "white"))
        yield _drawn(scene, (_SWATCH, _SWATCH))


def _flat_colours(frames: Iterable[Packed], few: int) -> Packed:
    """Colours that fill a square of four pixels, by their share of all the frames."""
    shares: Counter[int] = Counter()
    for packed in frames:
        pairs = packed[:, 1:] == packed[:, :-1]
        flat = pairs[1:] & pairs[:-1] & (packed[1:, 1:] == packed[:-1, 1:])
        colours, counts = np.unique(packed[1:, 1:][flat], return_counts=True)
        widest = np.argsort(-counts, kind="stable")[:SIZE]
        shares.update(
            dict(zip(colours[widest].tolist(), (counts[widest] / flat.size).tolist(), strict=True))
        )
    kept = shares.most_common(None if len(shares) <= few else _WIDEST_FLATS)
    return np.array([colour for colour, _ in kept], np.uint32)


def _drawn(scene: SceneData, size: Size) -> Packed:
    return as_numbers(page_pixels(on_white(scene), Page(size))) & np.uint32(0xFFFFFF)


def _packed(image: Image.Image) -> Packed:
    pixels = np.frombuffer(image.tobytes("raw", "RGBX"), "<u4").reshape(image.height, -1)
    return np.asarray(pixels & 0xFFFFFF, np.uint32)


def _unpacked(packed: Packed) -> Colours:
    return packed.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
