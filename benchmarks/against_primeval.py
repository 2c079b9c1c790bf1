"""Score PSOlisa on the paintings for which aleburato/primeval reports its error.

    python benchmarks/against_primeval.py MONA_LISA AMERICAN_GOTHIC

Each is resized to 1024 px, and the SVG is scored with resvg as in against_primitive.py.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from against_primitive import DISPLAY_SIZE, svg_psnr
from PIL import Image, ImageOps

import psolisa

REPORTED = {200: 12.32, 1000: 9.45}  # primeval's mean RMSE, by the number of triangles


def rmse(painting: Path, triangles: int, folder: Path) -> float:
    resized, svg = folder / "resized.png", folder / "result.svg"
    with Image.open(painting) as opened:
        box = DISPLAY_SIZE, DISPLAY_SIZE
        ImageOps.contain(opened.convert("RGB"), box, Image.Resampling.LANCZOS).save(resized)
    psolisa.approximate(resized, triangles, backend="cpu", focus="none").scene.save(svg)
    return 255 / 10 ** (svg_psnr(resized, svg) / 20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("paintings", type=Path, nargs=2, help="primeval's copies of the two")
    paintings = parser.parse_args().paintings
    if not all(painting.is_file() for painting in paintings):
        parser.error("give two picture files")

    print("| Triangles | PSOlisa, default | primeval |\n|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for count, theirs in REPORTED.items():
            ours = statistics.mean(rmse(painting, count, Path(scratch)) for painting in paintings)
            print(f"| {count:,} | {ours:.2f} | {theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main()
