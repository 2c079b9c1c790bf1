"""How one photo's search scales with threads and with triangles, and where its time goes.

python benchmarks/scaling.py [PHOTO]        (Linux or macOS, on an idle machine)
"""

import argparse
import cProfile
import os
import pstats
import statistics
import time
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

from whole_run import PHOTO, measure

PARTS = {
    "swarms, with their partial renders": ("propose", "cpu.py"),
    "polish": ("polish", "cpu.py"),
    "exact acceptance checks": ("gains", "cpu.py"),
    "error maps": ("errors", "cpu.py"),
    "reading the picture": ("__init__", "problem.py"),
}

ON_ALL_THREADS = "propose", "polish", "gains", "errors", "worth"


def serial_share(photo: Path, count: int) -> float:
    """Of a search on one thread, the time outside the kernels that more threads would share."""
    from psolisa import approximate
    from psolisa.backends.cpu import CpuBackend

    shared = []

    def timed(method):
        def call(*arguments, **options):
            began = time.perf_counter()
            answer = method(*arguments, **options)
            shared.append(time.perf_counter() - began)
            return answer

        return call

    with ExitStack() as undo:
        for name in ON_ALL_THREADS:
            undo.enter_context(
                mock.patch.object(CpuBackend, name, timed(getattr(CpuBackend, name)))
            )
        seconds = approximate(photo, count, threads=1, backend="cpu").seconds
    return 1 - sum(shared) / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("photo", type=Path, nargs="?", default=PHOTO)
    photo = parser.parse_args().photo

    # These come first: a child's peak memory starts from its parent's.
    search = "approximate", photo, "-o", "-", "--backend=cpu"
    runs = {count: measure(*search, "-n", str(count)) for count in (500, 5000, 50_000)}
    for count, (seconds, megabytes) in runs.items():
        ratio = seconds / runs[500][0]
        print(f"{count} triangles: {seconds:.1f} s, {ratio:.1f} times 500's, {megabytes:.0f} MB")

    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from psolisa import approximate

    pairs = [[approximate(photo, threads=n, backend="cpu") for n in (1, 2)] for _ in range(5)]
    ratio = statistics.median(one.seconds / two.seconds for one, two in pairs)
    same = all(one.scene.to_svg() == two.scene.to_svg() for one, two in pairs)
    print(f"two threads search {ratio:.2f} times as fast as one; the same bytes: {same}")

    for count in (500, 5000):
        print(f"{count} triangles: {serial_share(photo, count):.0%} of the search is serial")

    with cProfile.Profile() as profile:
        approximate(photo, threads=1, backend="cpu")
    stats = pstats.Stats(profile)
    for label, (function, file) in PARTS.items():
        spent = sum(
            row[3]
            for (path, _, name), row in stats.stats.items()
            if name == function and path.endswith(file)
        )
        print(f"{spent / stats.total_tt:4.0%} {label}")


if __name__ == "__main__":
    main()
