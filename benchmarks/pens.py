"""Score pen drawings as they are seen from a distance, beside plotline's and the `pen` look.

    python benchmarks/pens.py PHOTOS [--plotline PROGRAM] [--other PYTHON]

plotline is on PyPI. `--other` draws the `pen` look with another installation of PSOlisa. Times are
of whole processes that write an SVG, taken in turn. Needs the bench extra and an idle machine.
"""

import argparse
import io
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import resvg_py
from against_primitive import DISPLAY_SIZE, photos_in, seconds
from PIL import Image, ImageOps
from psnr import psnr
from scipy.ndimage import gaussian_filter

BLUR = 3  # pixels
MILLIMETRES = 0.25  # in a pixel, for plotline
OURS = (
    "--shape sketch",
    "--shape sketch --palette cyan,magenta,yellow,black",
    "--shape stipple",
)


def blurred_psnr(target: Image.Image, svg: Path) -> float:
    """In grey, if the drawing is grey."""
    size = {"width": 2 * target.width, "height": 2 * target.height}
    png = resvg_py.svg_to_bytes(svg_path=str(svg), background="white", dpi=96, **size)
    drawn = Image.open(io.BytesIO(bytes(png))).convert("RGB")
    drawn = drawn.resize(target.size, Image.Resampling.BOX)
    mode = "L" if np.ptp(np.asarray(drawn), axis=2).max() < 4 else "RGB"
    planes = (np.asarray(each.convert(mode), float) for each in (drawn, target))
    return psnr(*(gaussian_filter(each, BLUR, axes=(0, 1)) for each in planes))


def commands(photo: Path, size: tuple[int, int], svg: Path, options: argparse.Namespace) -> dict:
    def ours(python: str, words: str) -> list:
        return [python, "-P", "-m", "psolisa", photo, "-q", "-o", svg, *words.split()]

    runs = {f"`{words}`": ours(sys.executable, words) for words in OURS}
    runs["`--preset pen`"] = ours(options.other, "--preset pen")
    if options.plotline:
        width, height = (str(side * MILLIMETRES) for side in size)
        page = ["--width", width, "--height", height, "--margin", "0", "--fit", "fill"]
        look = ["--look", "faithful", "--pen", f"Pen:{2 * MILLIMETRES}:black", "--quiet"]
        runs["plotline"] = [options.plotline, "run", "flow", photo, "--out", svg, *page, *look]
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, help="a folder of JPEG and PNG files")
    parser.add_argument("--plotline", help="its program")
    parser.add_argument("--other", default=sys.executable, help="the Python of that installation")
    options = parser.parse_args()
    results: dict[str, list[tuple[float, int, float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        svg = Path(folder, "drawing.svg")
        for photo in photos_in(options.photos):
            target = Image.open(photo).convert("RGB")
            target = ImageOps.contain(target, (DISPLAY_SIZE,) * 2, Image.Resampling.LANCZOS)
            for name, command in commands(photo, target.size, svg, options).items():
                took = seconds(command)
                marks = len(re.findall(r"<(?:path|polyline|line|circle)\b", svg.read_text()))
                results.setdefault(name, []).append((blurred_psnr(target, svg), marks, took))
    print("| Run | Blurred PSNR | Marks | Seconds |")
    for name, rows in results.items():
        print("| {} | {:.2f} dB | {:,.0f} | {:.1f} |".format(name, *np.mean(rows, axis=0)))


if __name__ == "__main__":
    main()
