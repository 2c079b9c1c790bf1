"""Putting together a Photoshop file that was saved without its merged picture."""

from typing import Any

import numpy as np
from psd_tools import PSDImage
from psd_tools.api.layers import Layer
from psd_tools.composite import composite
from psd_tools.compression import PSDDecompressionWarning
from psd_tools.constants import Tag
from psd_tools.psd import PSD

from psolisa.picture.channels import Samples
from psolisa.picture.decoded_image import check_size
from psolisa.picture.formats import UnreadableError

_ADVICE = 'Save it with "Maximize Compatibility", or export it as PNG'
_DECORATIONS = (
    Tag.OBJECT_BASED_EFFECTS_LAYER_INFO,
    Tag.OBJECT_BASED_EFFECTS_LAYER_INFO_V0,
    Tag.OBJECT_BASED_EFFECTS_LAYER_INFO_V1,
    Tag.VECTOR_STROKE_DATA,
)


def _is_plain(layer: Layer) -> bool:
    """Whether its pixels are all there is to it."""
    return layer.kind in ("pixel", "group", "type", "smartobject") and not layer.has_effects()


def _has_pixels(layer: Layer) -> bool:
    return layer.is_visible() and (layer.is_group() or layer.has_pixels())


def _composite(image: PSDImage, notes: list[str]) -> tuple[Samples, Samples, Samples]:
    layers = [layer for layer in image.descendants() if layer.is_visible()]
    for layer in filter(Layer.has_pixels, layers):
        check_size(max(layer.width, 1), max(layer.height, 1))
    try:
        result = composite(image)
        fate = None if all(map(_is_plain, layers)) else "may look different"
    except ImportError:  # psd-tools needs SciPy and others for some of them.
        for layer in layers:
            for key in _DECORATIONS:
                layer.tagged_blocks.pop(key, None)
        result, fate = composite(image, layer_filter=_has_pixels), "were left out"
    if fate:
        notes.append(
            f"The file has no merged picture, so its effects, fills and adjustments {fate}. "
            f"{_ADVICE}."
        )
    return result


def flattened(
    parts: PSD, dtype: np.dtype[Any], white: float, notes: list[str]
) -> tuple[Samples, Samples | None]:
    """Straight colours as the file would store them, and any transparency."""
    try:
        colours, _, alpha = _composite(PSDImage(parts), notes)
    except (PSDDecompressionWarning, UnreadableError, MemoryError):
        raise
    except Exception as error:
        raise UnreadableError(
            f"it has no merged picture, and its layers cannot be put together. {_ADVICE}"
        ) from error

    def stored(planes: Samples) -> Samples:
        scaled = planes if dtype.kind == "f" else np.rint(planes.clip(0, 1) * white)
        return scaled.astype(dtype, order="C")

    return stored(colours), None if alpha.min() >= 1 else stored(alpha[..., 0])
