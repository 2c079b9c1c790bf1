"""Fitting a rough mask to a picture's edges, and cutting along it."""

import numpy as np

from psolisa.picture.plane_filters import (
    Plane,
    box_max,
    box_mean,
    box_min,
    nearby_colours,
    ramp,
    straight_colours,
)

_DOUBT = 2  # how far the rough outline may be out, in the network's pixels
_LEAST_CONTRAST = 0.2  # between the two sides. With less, the rough mask counts for more
_CERTAIN = 0.8, 1
_EDGE = 0.4, 0.75  # it lies a little inside, since a trace of the background shows more than a loss


def fitted(rough: Plane, pixels: Plane, coarseness: float) -> Plane:
    """Near the outline, a pixel goes to the side whose nearby colour it has.

    `coarseness` is how many of these pixels the network saw as one.
    """
    reach, colours = max(1, round(_DOUBT * coarseness)), straight_colours(pixels)
    inside = (rough > 0.5).astype(np.float32)
    sure, possible = box_min(inside, reach), box_max(inside, reach)
    # A thin part has no sure pixels, so the likely ones count a little.
    front = nearby_colours(colours, sure + 0.02 * inside, 2 * reach)
    behind = nearby_colours(colours, 1 - possible + 0.02 * (1 - inside), 2 * reach)
    apart, offset = front - behind, colours - behind
    contrast = (apart * apart).sum(axis=2)
    share = ((offset * apart).sum(axis=2) / (contrast + 1e-6)).clip(0, 1)
    # A colour that is no mixture of the two says nothing.
    misfit = ((offset - share[..., None] * apart) ** 2).sum(axis=2)
    trust = 0.7 * contrast / (contrast + _LEAST_CONTRAST**2 + 4 * misfit)
    trust *= 1 - ramp(rough, *_CERTAIN)  # or a pale throat would go with a pale background
    mask = np.clip(rough + trust * (share - rough), sure, possible)
    return ramp(box_mean(mask, max(1, reach // 4)), *_EDGE)


def cut_along(mask: Plane, pixels: Plane) -> Plane:
    """The outermost pixels are tinted by the background, so they take the colour within."""
    colours, within = straight_colours(pixels), box_min(mask, 1) * pixels[..., 3]
    inner = nearby_colours(colours, within + 0.01 * mask * pixels[..., 3], 2)
    colours += (1 - box_min(mask, 1))[..., None] * (inner - colours)
    alpha = (mask * pixels[..., 3])[..., None]
    return np.concatenate([colours.clip(0, 1) * alpha, alpha], axis=2)
