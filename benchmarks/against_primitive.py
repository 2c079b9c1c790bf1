"""Run PSOlisa and fogleman/primitive in turn on a folder of photos, and score both with resvg.

    python benchmarks/against_primitive.py PHOTOS PRIMITIVE [--plot psnr-time.png]

Times are of whole processes that write an SVG. Needs the bench extra and an idle machine.
"""

import argparse
import io
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import resvg_py
from PIL import Image
from psnr import psnr

DISPLAY_SIZE = 1024
PEER = "primitive"
OURS = ("--effort fast", "--effort balanced", "--effort best", "--alpha-limit 0.1")
OUR_REPEATS = 3  # short runs are noisy, so each counts as the median of a few


def photos_in(folder: Path) -> list[Path]:
    return [p for p in sorted(folder.glob("*")) if p.suffix.lower() in (".jpg", ".jpeg", ".png")]


def svg_psnr(photo: Path, svg: Path) -> float:
    """Draw at twice the display size and average down, as a sharp screen shows it."""
    with Image.open(photo) as opened:
        target = opened.convert("RGB")
    target.thumbnail((DISPLAY_SIZE, DISPLAY_SIZE), Image.Resampling.LANCZOS)
    png = resvg_py.svg_to_bytes(svg_path=str(svg), width=2 * target.width, height=2 * target.height)
    layer = Image.open(io.BytesIO(bytes(png))).convert("RGBA")
    drawn = Image.new("RGB", layer.size, "white")
    drawn.paste(layer, mask=layer)
    return psnr(drawn.resize(target.size, Image.Resampling.BOX), target)


def seconds(command: list[str | Path]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def measure(
    photo: Path, primitive: Path, count: int, folder: Path
) -> dict[str, tuple[float, float]]:
    """The PSNR and the seconds of each run."""
    svg = folder / f"{photo.stem}-{count}-{PEER}.svg"
    took = seconds([primitive, "-i", photo, "-o", svg, "-n", str(count)])
    results = {PEER: (svg_psnr(photo, svg), took)}
    for options in OURS:
        svg = folder / f"{photo.stem}-{count}-{options.split()[1]}.svg"
        command = [sys.executable, "-m", "psolisa", "approximate", photo, "-q", "-o", svg]
        command += ["-n", str(count), "--backend", "cpu", "--focus", "none", *options.split()]
        repeats = 1 if "best" in options else OUR_REPEATS
        took = statistics.median(seconds(command) for _ in range(repeats))
        results[options] = svg_psnr(photo, svg), took
    print(
        photo.name,
        count,
        {name: np.round(r, 2).tolist() for name, r in results.items()},
        file=sys.stderr,
    )
    return results


def plot(means: dict[int, dict[str, np.ndarray]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="mean PSNR, dB")
    for name in (*OURS, PEER):
        scores, times = np.array([runs[name] for runs in means.values()]).T
        axes.plot(times, scores, marker="o", label=name if name == PEER else f"psolisa {name}")
        for count, place in zip(means, zip(times, scores, strict=True), strict=True):
            axes.annotate(str(count), place, xytext=(5, -10), textcoords="offset points", size=8)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, help="a folder of JPEG and PNG files")
    parser.add_argument("primitive", type=Path, help="the primitive binary")
    parser.add_argument("--triangles", type=int, nargs="+", default=[500])
    parser.add_argument("--plot", type=Path, help="draw PSNR against time")
    parser.add_argument("--keep", type=Path, help="an existing folder for the SVGs")
    options = parser.parse_args()
    photos = photos_in(options.photos)
    if not photos or not options.primitive.is_file():
        parser.error("give a folder that holds JPEG or PNG files, then the primitive binary")

    means = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder, primitive = options.keep or Path(scratch), options.primitive.resolve()
        for count in options.triangles:
            runs = [measure(photo, primitive, count, folder) for photo in photos]
            means[count] = {name: np.mean([run[name] for run in runs], axis=0) for name in runs[0]}

    print("| Triangles | Run | Mean PSNR, dB | Seconds | Speed against primitive |\n|-|-|-|-|-|")
    for count, runs in means.items():
        for name, (score, took) in runs.items():
            print(f"| {count} | `{name}` | {score:.2f} | {took:.2f} | {runs[PEER][1] / took:.1f} |")
    if options.plot:
        plot(means, options.plot)


if __name__ == "__main__":
    main()
