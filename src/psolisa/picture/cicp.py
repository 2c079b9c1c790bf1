"""Colour spaces given as ITU-T H.273 codes, as AVIF, HEIC and HDR PNG files give them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Floats = NDArray[np.floating[Any]]

_LINEAR, _PQ, _HLG = 8, 16, 18
HDR_CURVES = {_PQ: "PQ", _HLG: "HLG"}

# Chromaticities of red, green and blue. All three spaces have the white of D65.
_SRGB = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
_WIDE_PRIMARIES = {
    9: ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),  # BT.2020
    12: ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060)),  # Display P3
}
_D65 = (0.3127, 0.3290)
_HDR_WHITE_NITS = 203
_HLG_NITS, _HLG_GAMMA, _PQ_NITS = 1000, 1.2, 10_000
_KNEE = 0.3  # Light below this is left as it is.
# The light that becomes white. HLG's greys end at 4.9, but its strongest colours pass 8 in sRGB.
_PEAKS = {_PQ: _PQ_NITS / _HDR_WHITE_NITS, _HLG: 10}
_GRID = 52  # A node at every fifth 8-bit level.


def srgb_to_linear(signal: Floats) -> Floats:
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _linear_to_srgb(light: Floats) -> Floats:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def _to_light(signal: Floats, curve: int) -> Floats:
    """Linear light, in which the white of paper is 1, or for HLG the scene's peak is (BT.2100)."""
    if curve == _PQ:
        power = signal ** (1 / 78.84375)
        ratio = np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)
        return _PQ_NITS / _HDR_WHITE_NITS * ratio ** (1 / 0.1593017578125)
    if curve == _HLG:
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return np.where(signal <= 0.5, signal**2 / 3, bright)
    return signal if curve == _LINEAR else srgb_to_linear(signal)


def _compressed(light: Floats, peak: float) -> Floats:
    """A Möbius curve, which leaves the knee at a slope of 1 and reaches white at the peak.

    The rows are red, green and blue. They are scaled together, so that hues are kept.
    """
    brightest = light.max(axis=0, initial=_KNEE)
    excess = brightest - _KNEE
    shown = _KNEE + excess / (1 + excess * (1 / (1 - _KNEE) - 1 / (peak - _KNEE)))
    return np.asarray(light * (np.minimum(shown, 1) / brightest))


def _to_xyz(primaries: tuple[tuple[float, float], ...]) -> Floats:
    points = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*primaries, _D65)]).T
    return np.asarray(points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3]))


def _tone_mapper(
    curve: int, to_xyz: Floats, to_srgb: Floats
) -> Callable[[Image.Image], Image.Image]:
    """It works on each pixel, since a table's interpolation would put bands into greys."""
    levels = _to_light(np.linspace(0, 1, 256), curve).astype(np.float32)
    luminance, matrix = to_xyz[1].astype(np.float32), to_srgb.astype(np.float32)

    def tone_mapped(image: Image.Image) -> Image.Image:
        light = levels[np.stack([np.asarray(band) for band in image.split()])]
        if curve == _HLG:  # whose gamma acts on luminance alone
            gain = np.einsum("c,cyx->yx", luminance, light) ** (_HLG_GAMMA - 1)
            light *= _HLG_NITS / _HDR_WHITE_NITS * gain
        light = _compressed(np.einsum("rc,cyx->ryx", matrix, light).clip(0), _PEAKS[curve])
        bands = np.rint(255 * _linear_to_srgb(light)).astype(np.uint8)
        return Image.merge("RGB", [Image.fromarray(band) for band in bands])

    return tone_mapped


def transform(
    primaries: int, curve: int, notes: list[str]
) -> Callable[[Image.Image], Image.Image] | None:
    """The conversion from RGB to sRGB, or None if the two are as good as the same."""
    if primaries not in _WIDE_PRIMARIES and curve not in (_LINEAR, *HDR_CURVES):
        return None
    to_xyz = _to_xyz(_WIDE_PRIMARIES.get(primaries, _SRGB))
    to_srgb = np.linalg.solve(_to_xyz(_SRGB), to_xyz)
    if curve in HDR_CURVES:
        notes.append(
            f"The picture is HDR ({HDR_CURVES[curve]}), which sRGB cannot show faithfully; "
            "its highlights were compressed."
        )
        return _tone_mapper(curve, to_xyz, to_srgb)
    from PIL import ImageFilter

    levels = _to_light(np.linspace(0, 1, _GRID), curve)
    blue, green, red = np.meshgrid(levels, levels, levels, indexing="ij")
    light = np.maximum(np.stack([red, green, blue], axis=-1) @ to_srgb.T, 0)
    table = ImageFilter.Color3DLUT(_GRID, _linear_to_srgb(np.minimum(light, 1)).astype(np.float32))
    return lambda image: image.filter(table)
