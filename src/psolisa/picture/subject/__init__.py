"""Finding a picture's subject. Only --cut-out and --focus subject import this."""

from psolisa.boxes import View
from psolisa.picture.load import Source, load_picture
from psolisa.picture.plane_filters import Plane, stretched
from psolisa.picture.subject import network
from psolisa.picture.subject.cleaning import cleaned
from psolisa.picture.subject.edges import fitted

_LEAST_SHARE = 0.001  # of the frame. Less is no subject


def rough_subject(image: Source) -> Plane:
    """A soft mask that lies over the whole picture, whatever its proportions."""
    return cleaned(network.scores(load_picture(image, 2 * network.SIDE).pixels))


def find_subject(image: Source, pixels: Plane, view: View) -> Plane | None:
    """From 0 to 1, for each of the `pixels` that show this view of the image. None if it has none.

    The network sees the whole picture, so that a crop neither moves the outline nor leaves it a
    close-up with no background. Only a crop that misses that subject is searched for its own.
    """
    size = pixels.shape[1], pixels.shape[0]
    rough, side = stretched(rough_subject(image), size, view), view.whole_side(max(size))
    if view.crops and _is_empty(rough):
        rough, side = stretched(cleaned(network.scores(pixels)), size), max(size)
    if _is_empty(rough):
        return None
    return fitted(rough, pixels, min(side / network.SIDE, max(size) / 16))


def _is_empty(mask: Plane) -> bool:
    return bool((mask > 0.5).mean() < _LEAST_SHARE)
