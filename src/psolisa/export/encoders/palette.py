"""The 255 colours of a GIF. Flat colours get entries of their own, so they come out exact."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from psolisa.paper import Page
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.scene.model import SceneData

SIZE = 255  # A GIF has one more, for pixels that do not change.

_FEW_FLATS = 224  # up to this many are all kept, which leaves some entries for their edges
_BESIDE_A_PHOTO = 64  # or this many
_WIDEST_FLATS = 32  # kept when there are more
_SWATCH, _STRIP = 192, 16  # pixels across a sample, and its rows for each unit of weight
_BATCH = 256  # colours compared with the palette at once


class Palette:
    def __init__(self, colours: NDArray[np.uint8]) -> None:
        self.colours = colours
        # For each 24-bit colour, 1 + its nearest entry, or 0 if it has not been met yet.
        self._nearest = np.zeros(1 << 24, np.uint8)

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
        strips = [to_image(on_white(scene), (_SWATCH, _STRIP * share)) for scene, share in weighted]
        if photo is not None:
            strips.append(photo.resize((_SWATCH, _SWATCH), Image.Resampling.NEAREST))
        packed = np.vstack([_packed(strip) for strip in strips])
        others = _unpacked(packed[~np.isin(packed, flats)])
        if not len(others):
            return cls(_unpacked(flats))
        fitted = Image.fromarray(others[None]).quantize(
            SIZE - len(flats), Image.Quantize.MAXCOVERAGE, kmeans=len(others) // 100 + 1
        )
        entries = np.array(fitted.getpalette(), np.uint8).reshape(-1, 3)
        return cls(np.concatenate([_unpacked(flats), entries])[:SIZE])

    def indices(self, image: Image.Image) -> NDArray[np.uint8]:
        """Each pixel's nearest entry. Pillow's own look-up drops two bits of each channel."""
        packed = _packed(image).ravel()
        starts = np.flatnonzero(np.append(True, packed[1:] != packed[:-1]))
        runs = packed[starts]  # far fewer than the pixels
        self._learn(np.unique(runs[self._nearest[runs] == 0]))
        entries = self._nearest[runs] - np.uint8(1)
        return entries.repeat(np.diff(starts, append=len(packed))).reshape(image.height, -1)

    def _learn(self, packed: NDArray[np.uint32]) -> None:
        entries = self.colours.T.astype(np.int32, order="C")
        for start in range(0, len(packed), _BATCH):
            batch = packed[start : start + _BATCH]
            offsets = _unpacked(batch)[:, :, None] - entries
            self._nearest[batch] = np.einsum("ice,ice->ie", offsets, offsets).argmin(axis=1) + 1


def _swatches(scenes: Iterable[SceneData]) -> Iterator[Image.Image]:
    """Each scene, and its bare background, which must be exact however little of it shows."""
    for scene in map(on_white, scenes):
        yield Image.new("RGB", (2, 2), scene.background)
        yield to_image(scene, (_SWATCH, _SWATCH))


def _flat_colours(frames: Iterable[Image.Image], few: int) -> NDArray[np.uint32]:
    """Colours that fill a square of four pixels, by their share of all the frames."""
    shares: Counter[int] = Counter()
    for frame in frames:
        packed = _packed(frame)
        pairs = packed[:, 1:] == packed[:, :-1]
        flat = pairs[1:] & pairs[:-1] & (packed[1:, 1:] == packed[:-1, 1:])
        colours, counts = np.unique(packed[1:, 1:][flat], return_counts=True)
        widest = np.argsort(-counts, kind="stable")[:SIZE]
        shares.update({int(colours[i]): counts[i] / flat.size for i in widest})
    kept = shares.most_common(None if len(shares) <= few else _WIDEST_FLATS)
    return np.array([colour for colour, _ in kept], np.uint32)


def _packed(image: Image.Image) -> NDArray[np.uint32]:
    """An RGB picture as one number a pixel."""
    pixels = np.frombuffer(image.tobytes("raw", "RGBX"), "<u4").reshape(image.height, -1)
    return np.asarray(pixels & 0xFFFFFF, np.uint32)


def _unpacked(packed: NDArray[np.uint32]) -> NDArray[np.uint8]:
    return packed.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
