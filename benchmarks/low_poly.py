"""The likeness of low-poly and of cells, as resvg draws them, and their times.

python benchmarks/low_poly.py PHOTO...        (Linux or macOS, on an idle machine)
"""

import argparse
import io
import statistics
import tempfile
from pathlib import Path

import numpy as np
import resvg_py
from PIL import Image
from psnr import psnr
from whole_run import measure

import psolisa


def likeness(photo: Path, **options: object) -> float:
    original = Image.open(photo).convert("RGB")
    original.thumbnail((1024, 1024), Image.Resampling.LANCZOS)
    scene = psolisa.approximate(photo, focus="none", **{"shape": "low-poly"} | options).scene
    png = resvg_py.svg_to_bytes(svg_string=scene.to_svg(2 * max(original.size)))
    drawn = (
        Image.open(io.BytesIO(bytes(png)))
        .convert("RGB")
        .resize(original.size, Image.Resampling.BOX)
    )
    return psnr(np.asarray(drawn, float), np.asarray(original, float))


def ratio(photos: list[Path], one: list[object], other: list[object], pairs: int) -> float:
    with tempfile.TemporaryDirectory() as folder:

        def seconds(photo: Path, words: list[object]) -> float:
            return measure("approximate", photo, "-o", f"{folder}/", *words)[0]

        return statistics.median(
            seconds(each, one) / seconds(each, other) for each in photos * pairs
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, nargs="+", metavar="PHOTO")
    parser.add_argument("--pairs", type=int, default=6, help="of timed runs, for each photo")
    options = parser.parse_args()
    photos = options.photos

    print("| Run |", " | ".join(photo.stem for photo in photos), "| Mean |")
    meshes = {"effort": "fast"}, {}, {"effort": "best"}, {"min_angle": 3}, {"shade": True}
    for each in (*meshes, {"shape": "cells"}, {"shape": "cells", "shade": True}):
        scores = [likeness(photo, **each) for photo in photos]
        figures = " | ".join(f"{score:.2f}" for score in (*scores, statistics.mean(scores)))
        print(f"| {each or 'The default'} | {figures} |", flush=True)
    mesh: list[object] = ["--shape", "low-poly"]
    print(f"It takes {ratio(photos, mesh, [], options.pairs):.2f} of the time of triangles.")
    for words in (mesh, [*mesh, "--shade"], ["--shape", "cells"]):
        share = 1 if words is mesh else ratio(photos, [*words], mesh, options.pairs)
        growth = ratio(photos, [*words, "-n", "5000"], [*words], 1)
        print(
            *words, f"takes {share:.2f} of low-poly's time, and {growth:.1f} times that for 5,000."
        )


if __name__ == "__main__":
    main()
