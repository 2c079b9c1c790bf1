"""Compare this PSOlisa with another installation of it, and measure what face focus costs.

    python benchmarks/against_release.py PHOTOS OTHER_PYTHON [--efforts fast balanced]

Times are of whole processes that write an SVG, taken in turn. Needs an idle machine.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from against_primitive import photos_in, seconds, svg_psnr


def measure(photo: Path, runs: list[tuple[str, list[str]]], repeats: int) -> np.ndarray:
    """The PSNR and the median seconds of each (Python, options)."""
    with tempfile.TemporaryDirectory() as folder:
        svgs = [Path(folder, f"{index}.svg") for index in range(len(runs))]
        commands = [
            [python, "-P", "-m", "psolisa", "approximate", photo, "-q", "-o", svg, *options]
            for (python, options), svg in zip(runs, svgs, strict=True)
        ]
        times = zip(*([seconds(each) for each in commands] for _ in range(repeats)), strict=True)
        scores = [svg_psnr(photo, svg) for svg in svgs]
    return np.array([scores, list(map(statistics.median, times))]).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, help="a folder of JPEG and PNG files")
    parser.add_argument("other", help="the Python of the other installation")
    parser.add_argument("--efforts", nargs="+", default=["fast", "balanced", "best"])
    options = parser.parse_args()
    asked = [options.other, "-P", "-m", "psolisa", "approximate", "--help"]
    has_focus = "--focus" in subprocess.run(asked, capture_output=True, text=True).stdout

    print("| Effort | Other, dB | This, dB | Time | With focus: most dB lost | Its time |")
    for effort in options.efforts:
        plain = ["--effort", effort, "--focus", "none"]
        runs = [(options.other, plain[: 4 if has_focus else 2]), (sys.executable, plain)]
        runs += [] if effort == "best" else [(sys.executable, plain[:2])]
        repeats = 1 if effort == "best" else 5
        results = np.array([measure(photo, runs, repeats) for photo in photos_in(options.photos)])
        (other, other_time), (own, own_time), *focused = results.mean(axis=0)
        row = f"| {effort} | {other:.2f} | {own:.2f} | {own_time / other_time:.2f} |"
        for _, took in focused:
            lost = (results[:, 1, 0] - results[:, 2, 0]).max()
            row += f" {lost:.2f} | {took / own_time:.2f} |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
