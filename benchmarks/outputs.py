"""The time, memory and size of time-lapses and prints, against another installation of PSOlisa.

    python benchmarks/outputs.py PHOTOS OTHER_PYTHON [--jobs GIF MP4] [--pairs 3]   (Linux or macOS)

Whole processes run in turn. Needs an idle machine.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from against_primitive import photos_in
from PIL import Image
from psnr import psnr
from whole_run import measure

from psolisa import Scene
from psolisa.scene.formats.raster import to_image

SEARCH = "approximate {photo} --alpha-limit 0.1"
JOBS = {
    "GIF": f"{SEARCH} -o {{out}}.gif",
    "WebP": f"{SEARCH} --timelapse {{out}}.webp -o {{out}}.svg",
    "MP4": f"{SEARCH} -o {{out}}.mp4 --output-size 1920 --fps 30 --duration 10",
    "PNG": "render {scene} --output-size A0 -o {out}.png",
    "JPEG": "render {scene} --output-size A0 -o {out}.jpg",
}


def run(line: str, python: str, **names: Path) -> tuple[float, float]:
    return measure(*(word.format(**names) for word in line.split()), python=python)


def last_frame(path: Path) -> np.ndarray:
    if path.suffix == ".mp4":
        frames = imageio_ffmpeg.read_frames(str(path), output_params=["-sws_flags", "accurate_rnd"])
        width, height = next(frames)["size"]
        for frame in frames:
            last = frame
        return np.frombuffer(last, np.uint8).reshape(height, width, 3)
    with Image.open(path) as animation:
        animation.seek(animation.n_frames - 1)
        return np.asarray(animation.convert("RGB"))


def likeness(path: Path) -> float:
    """Of a time-lapse's last frame to the still picture, in dB."""
    frame, scene = last_frame(path), Scene.load(path.with_suffix(".json"))
    return psnr(frame, to_image(scene, frame.shape[1::-1]).convert("RGB"))


def compare(job: str, photo: Path, pythons: list[str], pairs: int) -> np.ndarray:
    """For each Python: median seconds, most memory, the file's megabytes, and its likeness."""
    line = JOBS[job]
    ending = next(word for word in line.split() if "{out}" in word).removeprefix("{out}")
    with tempfile.TemporaryDirectory() as folder:
        outs = [Path(folder, str(index)) for index in range(len(pythons))]
        runs = [
            (python, {"photo": photo, "out": out, "scene": out.with_suffix(".json")})
            for python, out in zip(pythons, outs, strict=True)
        ]
        for python, names in runs:
            run(f"{SEARCH} -o {{scene}}", python, **names)
        costs = np.array([[run(line, who, **names) for who, names in runs] for _ in range(pairs)])
        files = [out.with_suffix(ending) for out in outs]
        sizes = [file.stat().st_size / 1e6 for file in files]
        scores = [np.nan] * len(files)
        if line.startswith(SEARCH):
            with ProcessPoolExecutor(1) as apart:  # Linux counts our peak memory as a child's
                scores = list(apart.map(likeness, files))
    return np.column_stack([np.median(costs[..., 0], axis=0), costs[..., 1].max(0), sizes, scores])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photos", type=Path, help="a folder of JPEG and PNG files")
    parser.add_argument("other", help="the Python of the other installation")
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=JOBS)
    parser.add_argument("--pairs", type=int, default=3)
    options = parser.parse_args()

    print("| Job | Seconds | Against the other | Most memory | File | Worst against the other |")
    photos, pythons = photos_in(options.photos), [options.other, sys.executable]
    for job in options.jobs:
        results = [compare(job, photo, pythons, options.pairs) for photo in photos]
        (other_time, _, other_size, other_score), own = np.transpose(results, (1, 2, 0))
        time, memory, size, score = own
        print(
            f"| {job} | {time.mean():.1f} | {time.sum() / other_time.sum():.2f} | "
            f"{memory.max():.0f} MB | {size.mean():.1f} MB | {(size / other_size).max():.2f} |"
        )
        if not np.isnan(score).any():
            print("  Last frames, dB:", score.round(1), "and the other's:", other_score.round(1))


if __name__ == "__main__":
    main()
