"""A GIF's or an APNG's frames as a browser shows them: each in RGBA, with its metadata.

Pillow often paints a place that should be left clear when a frame is disposed of, and makes holes
where a translucent frame covers an opaque one. imageio gives no way to change that.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image, ImageSequence
from PIL.PngImagePlugin import Blend, Disposal

Composited = Iterator[tuple[Image.Image, dict[str, Any]]]

_GIF_UNSAID, _GIF_TO_BACKGROUND = 0, 2
_CLEAR = 0, 0, 0, 0


def gif_frames(gif: Any) -> Composited:
    for index, _ in enumerate(ImageSequence.Iterator(gif)):
        frame = gif.convert("RGBA")
        if index == 0:  # the later ones are painted on it
            gif.im, gif._mode = frame.copy().im, "RGBA"
            gif.info.pop("transparency", None)
        if gif.disposal_method == _GIF_TO_BACKGROUND:
            gif.dispose = Image.new("RGBA", frame.crop(gif.dispose_extent).size, _CLEAR).im
        gif.disposal_method = _GIF_UNSAID  # or a next frame that says none would inherit it
        yield frame, dict(gif.info)


def png_frames(png: Any) -> Composited:
    canvas = Image.new("RGBA", png.size, _CLEAR)
    for index, _ in enumerate(ImageSequence.Iterator(png)):
        about = dict(png.info)
        if index == 0 and about.get("default_image"):
            continue  # for viewers that cannot play an APNG
        png.blend_op = Blend.OP_SOURCE  # so that Pillow gives the frame's own pixels
        box = about.get("bbox", (0, 0, *png.size))
        part, under = png.crop(box), canvas.crop(box)
        if part.mode.startswith("I"):  # 16-bit grey, which Pillow would clip
            part = Image.fromarray((np.asarray(part) >> 8).astype(np.uint8))
        part = part.convert("RGBA")
        is_over = about.get("blend") == Blend.OP_OVER
        canvas.paste(Image.alpha_composite(under, part) if is_over else part, box)
        yield canvas.copy(), about
        if about.get("disposal") in (Disposal.OP_BACKGROUND, Disposal.OP_PREVIOUS):
            canvas.paste(under if about["disposal"] == Disposal.OP_PREVIOUS else _CLEAR, box)
