"""Count what a default run asks of the GPU, and what it leaves to the host.

python benchmarks/gpu.py [PHOTO [TRIANGLES]]
python benchmarks/gpu.py [PHOTO] --shape-tests        (on the stand-in alone)

It runs on a GPU or on the stand-in driver. `psolisa doctor --benchmark` is the one for speed.
"""

import re
import statistics
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path

import shape_tests

import psolisa
from psolisa.backends.cuda import compiler
from psolisa.backends.cuda.context import Traffic, the_context
from psolisa.backends.cuda.device import WARP, Device
from psolisa.backends.cuda.selfcheck import self_check

WORDS = [word for word in sys.argv[1:] if word != "--shape-tests"]
PHOTO = WORDS[0] if WORDS else Path(__file__).parents[1] / "examples/kingfisher.jpg"
TRIANGLES = int(WORDS[1]) if WORDS[1:] else None
STAGES = ("grow", "polish", "revisit")

# A multiprocessor of sm_75. Each quarter has its own registers, given out eight to a thread.
QUARTER_REGISTERS, MAX_WARPS = 16_384, 32


def registers() -> dict[str, int]:
    logs = (
        compiler.register_report(module, "sm_75") for module in ("paint", "Triangle", "functions")
    )
    found = re.findall(r"properties for (\w+).*?Used (\d+) registers", "".join(logs), re.DOTALL)
    return {kernel: int(count) for kernel, count in found}


def occupancy(registers: int) -> float:
    return min(1, 4 * (QUARTER_REGISTERS // (WARP * 8 * -(-registers // 8))) / MAX_WARPS)


def stage() -> str:
    frame = sys._getframe()
    while frame and not (frame.f_code.co_name in STAGES and "search" in frame.f_code.co_filename):
        frame = frame.f_back
    return frame.f_code.co_name if frame else "the rest"


def watched(method, seconds: list[float], waits: Counter[str]):
    """Note the time inside a Device's method, where kernels run, and the stage that it holds up."""

    def call(device, *arguments, **options):
        began, before = time.thread_time(), device.context.traffic.waits
        answer = method(device, *arguments, **options)
        seconds.append(time.thread_time() - began)
        if device.context.traffic.waits > before:
            waits[stage()] += 1
        return answer

    return call


def allocate(mem_alloc, seconds: list[float], size: int):
    """Timed apart, since the stand-in fills new memory with poison, as no real driver does."""
    began = time.thread_time()
    memory = mem_alloc(size)
    seconds.append(time.thread_time() - began)
    return memory


def timed(backend: str) -> tuple[psolisa.Result, float]:
    began = time.thread_time()
    result = psolisa.approximate(PHOTO, TRIANGLES, backend=backend, threads=1)
    return result, time.thread_time() - began


def main() -> None:
    print(f"{self_check()} passed its self-check")
    cpu, _ = timed("cpu")  # the first run also imports
    cpu_seconds = statistics.median(timed("cpu")[1] for _ in range(5))
    in_device, allocating, waits = [], [], Counter()
    driver = the_context().driver
    driver.mem_alloc = partial(allocate, driver.mem_alloc, allocating)
    for name in ("download", "wait"):
        setattr(Device, name, watched(getattr(Device, name), in_device, waits))
    traffic = the_context().traffic = Traffic()
    gpu, gpu_seconds = timed("cuda")

    used = registers()
    print("| Kernel | Launches | Mean threads | Registers | Occupancy |\n|---|--:|--:|--:|--:|")
    for kernel, launches in traffic.launches.items():
        threads = traffic.threads[kernel] // launches
        figures = f"{launches:,} | {threads:,} | {used[kernel]} | {occupancy(used[kernel]):.0%}"
        print(f"| `{kernel}` | {figures} |")
    bench = used["fly_functions"]
    print(f"| `fly_functions` | | | {bench} | {occupancy(bench):.0%} |")
    print(f"{traffic.launches.total():,} launches of {traffic.threads.total():,} threads in all")
    print(f"{traffic.waits} waits: {dict(waits)}")
    print(f"{traffic.uploads.total()} uploads of {traffic.bytes_up:,} bytes")
    print(f"the target went up {traffic.uploads['target']} time")
    print(f"{traffic.downloads} downloads of {traffic.bytes_down:,} bytes")
    print(f"cuda {gpu.psnr:.3f} dB, cpu {cpu.psnr:.3f} dB")
    host = gpu_seconds - sum(in_device) - sum(allocating)
    print(f"the host keeps {host / cpu_seconds:.0%} of a one-thread CPU run's work")
    print(f"{len(allocating)} allocations took another {sum(allocating) / cpu_seconds:.0%}")


if __name__ == "__main__":
    try:
        shape_tests.report(PHOTO) if "--shape-tests" in sys.argv else main()
    except psolisa.PsolisaError as error:
        sys.exit(f"error: {error}")
