"""Pictures and marks that the tests of cut-outs share."""

import platform
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

KINGFISHER = Path(__file__).parents[1] / "examples/kingfisher.jpg"
# Places in it, as shares of its width and height.
BREAST, THROAT, BRANCH, SKY = (0.52, 0.45), (0.53, 0.225), (0.8, 0.73), (0.1, 0.2)
CREAM, TEAL = (245, 233, 200), (31, 78, 90)

_INTEL_MAC = (sys.platform, platform.machine()) == ("darwin", "x86_64")
needs_model = pytest.mark.skipif(
    sys.version_info >= (3, 14 if _INTEL_MAC else 15), reason="onnxruntime has no wheel here"
)


def disc(colour=CREAM, alpha=255, blur=2):
    shape = Image.new("L", (160, 160))
    ImageDraw.Draw(shape).ellipse([28, 28, 132, 132], alpha)
    image = Image.new("RGBA", shape.size, colour)
    image.putalpha(shape.filter(ImageFilter.GaussianBlur(blur)))
    return image


def at(picture, place):
    pixels = np.asarray(picture)
    return pixels[int(place[1] * pixels.shape[0]), int(place[0] * pixels.shape[1])]


def alpha_at(scene, *places):
    image = scene.to_image(256).convert("RGBA")
    return [int(at(image, place)[3]) for place in places]
