"""Give --time-limit the time that each effort takes, and compare the results.

python benchmarks/time_limit.py PHOTOS        (on an idle machine)
"""

import argparse
import time
from pathlib import Path

import numpy as np
from against_primitive import photos_in
from PIL import Image
from psnr import psnr

import psolisa


def run(photo: Image.Image, **options: object) -> tuple[float, float, int]:
    """The seconds, the PSNR at the photo's own size, and the count."""
    began = time.perf_counter()
    scene = psolisa.approximate(photo, focus="none", **options).scene
    took = time.perf_counter() - began
    return took, psnr(scene.to_image(max(photo.size)), photo), len(scene)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, help="a folder of JPEG and PNG files")
    parser.add_argument("--efforts", nargs="+", default=["fast", "balanced", "best"])
    options = parser.parse_args()
    photos = [Image.open(path).convert("RGB") for path in photos_in(options.photos)]
    run(photos[0], effort="fast")  # the imports
    print("| The time of | Fewest shapes | Most of the limit used | Mean dB behind | Most |")
    for effort in options.efforts:
        rows = []
        for photo in photos:
            limit, score, _ = run(photo, effort=effort)
            took, timed_score, count = run(photo, time_limit=limit)
            rows.append((count, took / limit, score - timed_score))
        counts, used, behind = np.array(rows).T
        figures = (
            f"{counts.min():.0f} | {used.max():.0%} | {behind.mean():.2f} | {behind.max():.2f}"
        )
        print(f"| `{effort}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
