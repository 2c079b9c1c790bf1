"""Each kind of shape against primitive's same mode, and a mixture against each kind.

    python benchmarks/shapes.py PHOTOS PRIMITIVE

Times are of whole processes that write an SVG. Needs the bench extra and an idle machine.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from against_primitive import photos_in, seconds, svg_psnr

MODES = {
    "triangle": 1,
    "rectangle": 2,
    "rotated-rectangle": 5,
    "circle": 4,
    "ellipse": 3,
    "rotated-ellipse": 7,
    "quad": 8,
    "curve": 6,
}


def scored(command: list[str | Path], photo: Path) -> tuple[float, float]:
    """The PSNR and the seconds of a command that lacks only its output."""
    with tempfile.TemporaryDirectory() as folder:
        svg = Path(folder, "result.svg")
        took = seconds([*command, "-o", svg])
        return svg_psnr(photo, svg), took


def ours(photo: Path, kind: str, count: int) -> tuple[float, float]:
    options = ["--shape", kind, "-n", str(count), "--focus", "none", "--backend", "cpu", "-q"]
    return scored([sys.executable, "-m", "psolisa", "approximate", photo, *options], photo)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, help="a folder of JPEG and PNG files")
    parser.add_argument("primitive", type=Path, help="the primitive binary")
    options = parser.parse_args()
    photos, primitive = photos_in(options.photos), options.primitive.resolve()

    print("| 200 shapes |", " | ".join(photo.stem for photo in photos), "| Least speed ratio |")
    for kind, mode in MODES.items():
        cells, speeds = [], []
        for photo in photos:
            theirs, slow = scored([primitive, "-i", photo, "-m", str(mode), "-n", "200"], photo)
            score, took = ours(photo, kind, 200)
            cells.append(f"{score:.2f} ({score - theirs:+.2f})")
            speeds.append(slow / took)
        print(f"| `{kind}` |", " | ".join(cells), f"| {min(speeds):.0f}× |", flush=True)  # noqa: RUF001

    print("\n| 500 shapes | Mean PSNR, dB | Seconds |")
    for kind in (*MODES, "line", "mixed"):
        score, took = np.mean([ours(photo, kind, 500) for photo in photos], axis=0)
        print(f"| `{kind}` | {score:.2f} | {took:.1f} |", flush=True)


if __name__ == "__main__":
    main()
