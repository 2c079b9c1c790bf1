"""Colour spaces given as ITU-T H.273 codes, as AVIF, HEIC and HDR PNG files give them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Floats = NDArray[np.float64]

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
_KNEE = 0.75
_GRID = 52  # A node at every fifth 8-bit level.


def srgb_to_linear(signal: Floats) -> Floats:
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _linear_to_srgb(light: Floats) -> Floats:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def _to_light(signal: Floats, curve: int) -> Floats:
    """Linear light, in which the white of paper is 1. The HDR curves are those of BT.2100."""
    if curve == _PQ:
        power = signal ** (1 / 78.84375)
        ratio = np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)
        return 10_000 / _HDR_WHITE_NITS * ratio ** (1 / 0.1593017578125)
    if curve == _HLG:
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return 1000 / _HDR_WHITE_NITS * np.where(signal <= 0.5, signal**2 / 3, bright) ** 1.2
    return signal if curve == _LINEAR else srgb_to_linear(signal)


def _to_xyz(primaries: tuple[tuple[float, float], ...]) -> Floats:
    points = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*primaries, _D65)]).T
    return np.asarray(points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3]))


def transform(
    primaries: int, curve: int, notes: list[str]
) -> Callable[[Image.Image], Image.Image] | None:
    """The conversion from RGB to sRGB, or None if the two are as good as the same."""
    if primaries not in _WIDE_PRIMARIES and curve not in (_LINEAR, *HDR_CURVES):
        return None
    from PIL import ImageFilter

    levels = _to_light(np.linspace(0, 1, _GRID), curve)
    blue, green, red = np.meshgrid(levels, levels, levels, indexing="ij")
    matrix = np.linalg.solve(_to_xyz(_SRGB), _to_xyz(_WIDE_PRIMARIES.get(primaries, _SRGB)))
    light = np.maximum(np.stack([red, green, blue], axis=-1) @ matrix.T, 0)
    if curve in HDR_CURVES:
        notes.append(
            f"The picture is HDR ({HDR_CURVES[curve]}), which sRGB cannot show faithfully; "
            "its highlights were compressed."
        )
        shoulder = _KNEE + (1 - _KNEE) * np.tanh((light - _KNEE) / (1 - _KNEE))
        light = np.minimum(light, np.maximum(shoulder, _KNEE))
    table = ImageFilter.Color3DLUT(_GRID, _linear_to_srgb(np.minimum(light, 1)).astype(np.float32))
    return lambda image: image.filter(table)
