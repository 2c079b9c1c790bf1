"""Time `psolisa batch` on one core and on two, and compare its peak memory at two picture counts.

python benchmarks/batch_scaling.py        (with the bench extra, on an idle machine)
"""

import argparse
import contextlib
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from PIL import Image

PHOTO = Path(__file__).parent.parent / "examples" / "rocket.jpg"
SAMPLE_SECONDS = 0.1


class Run(NamedTuple):
    seconds: float
    main_megabytes: float
    worker_megabytes: float


def make_pictures(folder: Path, count: int) -> Path:
    """Seeded crops of the example photo, each three quarters as wide and high."""
    folder.mkdir()
    draw = random.Random(0)
    with Image.open(PHOTO) as photo:
        width, height = photo.width * 3 // 4, photo.height * 3 // 4
        for number in range(count):
            left, top = draw.randrange(photo.width - width), draw.randrange(photo.height - height)
            crop = photo.crop((left, top, left + width, top + height))
            crop.save(folder / f"{number:05}.jpg", quality=90)
    return folder


def measure(pictures: Path, cores: int) -> Run:
    """Time the whole command, and sample the resident memory of each of its processes."""
    with tempfile.TemporaryDirectory() as output:
        command = [sys.executable, "-m", "psolisa", "batch", str(pictures), "--output-dir", output]
        options = ["--effort", "fast", "--backend", "cpu", "--threads", str(cores), "--quiet"]
        began = time.perf_counter()
        main = psutil.Popen(command + options)
        peaks = {main.pid: 0}
        while main.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                for process in (main, *main.children()):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss)
            time.sleep(SAMPLE_SECONDS)
        seconds = time.perf_counter() - began
    if main.returncode:
        raise subprocess.CalledProcessError(main.returncode, command)
    return Run(seconds, peaks.pop(main.pid) / 1e6, max(peaks.values()) / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pictures", type=int, default=200)
    parser.add_argument("--fewer", type=int, default=20, help="the other count, for memory")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()

    cases = [(options.pictures, 1), (options.pictures, 2), (options.fewer, 2)]
    with tempfile.TemporaryDirectory() as scratch:
        counts = {count for count, _ in cases}
        folders = {count: make_pictures(Path(scratch, str(count)), count) for count in counts}
        rounds = [
            [measure(folders[count], cores) for count, cores in cases]
            for _ in range(options.repeats)
        ]

    print("| Pictures | Cores | Seconds | Main process, MB | Largest worker, MB |")
    print("|---|---|---|---|---|")
    medians = []
    for (count, cores), runs in zip(cases, zip(*rounds, strict=True), strict=True):
        seconds, main_memory, worker_memory = zip(*runs, strict=True)
        medians.append(statistics.median(seconds))
        memory = f"{max(main_memory):.0f} | {max(worker_memory):.0f}"
        print(f"| {count} | {cores} | {medians[-1]:.1f} | {memory} |")
    print(f"\nTwo cores are {medians[0] / medians[1]:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
