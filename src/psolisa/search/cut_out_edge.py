"""Giving a cut-out a hard outline, for shapes that cannot fade out as its edge does."""

import numpy as np

from psolisa.backends.records import Floats
from psolisa.picture.plane_filters import box_max, box_min, ramp, straight_colours
from psolisa.scene.colours import premultiplied

_REACH = 0.03  # of the long side. An edge that fades over more is drawn as shading
_CLEAR = 0.04  # an alpha
_EDGE = 0.35, 0.65  # of the alpha within. The span keeps a little anti-aliasing


def solid_alpha(pixels: Floats) -> float:
    """The alpha that counts as solid on no background. Solid shapes go where half of it is."""
    return max(float(pixels[..., 3].max()), 0.5)


def hardened(pixels: Floats, background: str | None) -> Floats:
    """Each pixel is clear, or else solid and of the colour that shapes should have there.

    On a background, that is the colour that shows through. On none, it is the picture's own.
    """
    alpha, colours = pixels[..., 3], straight_colours(pixels)
    if background is None:
        cover = ramp(alpha, *(share * solid_alpha(pixels) for share in _EDGE))
    else:
        reach = max(1, round(_REACH * max(alpha.shape)))
        most = box_max(alpha, reach)
        # The shoulder of an edge reaches further in than its foot, and would show as a ring.
        shoulder = (box_min(alpha, 3 * reach) < _CLEAR) & (2 * alpha > most)
        within = np.where((box_min(alpha, reach) < _CLEAR) | shoulder, most, alpha)
        cover = ramp(np.divide(alpha, within.clip(2 * _CLEAR), dtype=np.float32), *_EDGE)
        colours += (1 - within[..., None]) * (premultiplied(background)[:3] - colours)
    return np.dstack([colours * cover[..., None], cover])


def faintness_note(pixels: Floats, noun: str) -> str | None:
    """For solid shapes on no background, if much of the picture is see-through."""
    alpha = pixels[..., 3]
    # Counting only level parts leaves out soft edges.
    level = box_max(alpha, 1) - box_min(alpha, 1) < 0.02
    faint = level & (alpha > _CLEAR) & (alpha < 0.8)
    if faint.sum() <= 0.25 * (alpha > _CLEAR).sum():
        return None
    drawn = (alpha[faint] > solid_alpha(pixels) / 2).mean() > 0.5
    return (
        f"The picture's see-through parts are {'drawn solid' if drawn else 'left out'}, since the "
        f"{noun} cannot be see-through. To keep them faint, give --background a colour."
    )
