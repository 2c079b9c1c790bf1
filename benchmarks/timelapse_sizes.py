"""The size of a time-lapse in each format, and the memory that a very large one takes.

python benchmarks/timelapse_sizes.py [PHOTO]        (Linux or macOS)
"""

import argparse
import tempfile
from pathlib import Path

from whole_run import PHOTO, measure

FORMATS = (".gif", ".webp", ".png", ".svg", ".mp4", ".webm")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photo", type=Path, nargs="?", default=PHOTO)
    parser.add_argument("--triangles", type=int, default=60_000, help="of the large scene")
    options = parser.parse_args()

    print(f"| Format | 500-triangle run | {options.triangles:,}-triangle scene | Its peak memory |")
    print("|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        scene, run, build_up = (Path(scratch, name) for name in ("a.json", "run", "build-up"))
        search = "approximate", options.photo, "-o", scene
        measure(*search, *(f"--timelapse={run}{ending}" for ending in FORMATS))
        measure(*search, "-n", str(options.triangles), "--effort", "fast", "--size", "512")
        for ending in FORMATS:
            _, memory = measure("animate", scene, "-o", build_up.with_suffix(ending))
            small, large = (p.with_suffix(ending).stat().st_size / 1e6 for p in (run, build_up))
            print(f"| `{ending}` | {small:.1f} MB | {large:.1f} MB | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
