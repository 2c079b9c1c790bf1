"""HLG and PQ, as stills and video both bring them into sRGB."""

import numpy as np
import pytest
from PIL import Image

from psolisa.picture import cicp

BT_709, BT_2020, PQ, HLG = 1, 9, 16, 18


def shown(colours, curve, primaries=BT_2020):
    image = Image.fromarray(np.array([colours], np.uint8))
    return np.asarray(cicp.transform(primaries, curve, [])(image), int)[0]


@pytest.mark.parametrize("curve", [PQ, HLG])
def test_greys_stay_grey_and_in_order(curve):
    ramp = shown([(level,) * 3 for level in range(256)], curve)
    assert np.ptp(ramp, axis=1).max() == 0
    assert np.diff(ramp[:, 0]).min() >= 0


@pytest.mark.parametrize(
    ("curve", "signals", "expected"),
    [
        (HLG, [191, 217, 242], [213, 233, 246]),  # 75, 85 and 95%, as ffmpeg's mobius shows them
        (PQ, [148, 166, 192, 230, 255], [211, 230, 245, 253, 255]),  # 203, 400, 1,000, 4,000 nits
    ],
)
def test_highlights_are_kept_apart(curve, signals, expected):
    greys = [(signal,) * 3 for signal in signals]
    assert shown(greys, curve)[:, 0] == pytest.approx(expected, abs=1)


def test_the_gamma_of_hlg_acts_on_luminance():
    scene = (np.array([120, 60, 30]) / 255) ** 2 / 3
    light = 1000 / 203 * (scene @ [0.2126, 0.7152, 0.0722]) ** 0.2 * scene
    expected = 255 * (1.055 * light ** (1 / 2.4) - 0.055)
    assert shown([(120, 60, 30)], HLG, BT_709)[0] == pytest.approx(expected, abs=0.6)


def test_a_highlight_keeps_its_hue():
    dim, bright = cicp.srgb_to_linear(shown([(100, 82, 66), (200, 177, 153)], PQ, BT_709) / 255)
    assert bright[0] > 0.9
    assert bright / bright[0] == pytest.approx(dim / dim[0], abs=0.03)
