"""Other programs' drawings of a scene. As a script, it prints how close they come to the PNG.

python benchmarks/renderers.py PHOTO...
"""

import io
import json
import sys

import numpy as np
import pypdfium2
import resvg_py
from PIL import Image
from psnr import psnr

import psolisa
from psolisa.defaults import KINDS
from psolisa.scene import formats
from psolisa.scene.formats.geometrize import read


def image_psnr(one, other):
    """Colour counts as far as it shows."""
    return psnr(
        *(np.asarray(each.convert("RGBA").convert("RGBa"))[..., :3] for each in (one, other))
    )


def resvg(svg):
    return Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg))))


def by_svg(scene, size=None):
    return resvg(scene.to_svg(size))


def by_pdf(scene, size=None):
    with pypdfium2.PdfDocument(formats.to_bytes(scene, ".pdf", size)) as document:
        # At 96 pixels an inch. It rounds the sides up.
        return document[0].render(96 / 72 - 1e-7, fill_color=(0, 0, 0, 0)).to_pil().copy()


def by_geometrize(scene, size=None):
    drawing = read.parse(json.loads(formats.to_bytes(scene, ".geometrize.json", size)))
    return Image.open(io.BytesIO(formats.to_bytes(drawing, ".png")))


def _lowest(scenes, draw):
    try:
        return f"{min(image_psnr(draw(scene), scene.to_image()) for scene in scenes):.1f}"
    except psolisa.PsolisaError:
        return "refused"


if __name__ == "__main__":
    looks = {kind: {"shape": kind} for kind in (*KINDS, "mixed")}
    looks["line,curve --stroke-width 1"] = {"shape": "line,curve", "stroke_width": 1}
    print("| `--shape` | SVG, by resvg | PDF, by PDFium | Geometrize, read back |")
    print("|---|--:|--:|--:|")
    for name, look in looks.items():
        scenes = [psolisa.approximate(path, effort="fast", **look).scene for path in sys.argv[1:]]
        cells = (_lowest(scenes, draw) for draw in (by_svg, by_pdf, by_geometrize))
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
