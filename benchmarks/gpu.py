"""Check the GPU back end against the CPU, count its traffic, and time both.

python benchmarks/gpu.py [PHOTO]
"""

import sys
from pathlib import Path
from unittest import mock

import psolisa
from psolisa.backends.cuda import device
from psolisa.backends.cuda.selfcheck import self_check

PHOTO = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "examples" / "rocket.jpg"
TOLERANCE_DB = 0.2


def main() -> None:
    print(f"{self_check()} passed its self-check")  # this also compiles the kernels
    traffic = device.Traffic()
    with mock.patch.object(device, "Traffic", return_value=traffic):
        gpu = psolisa.approximate(PHOTO, backend="cuda")
    cpu = psolisa.approximate(PHOTO, backend="cpu")
    for result in (gpu, cpu):
        print(f"{result.backend}: {result.psnr:.3f} dB in {result.seconds:.2f} s")
    print(f"the same scene: {gpu.scene == cpu.scene}")
    print(f"the GPU is {cpu.seconds / gpu.seconds:.2f} times as fast as the CPU")
    print(
        f"{traffic.launches:,} launches, {traffic.bytes_up:,} bytes up, {traffic.bytes_down:,} down"
    )
    if abs(gpu.psnr - cpu.psnr) > TOLERANCE_DB:
        sys.exit(f"the results differ by more than {TOLERANCE_DB} dB")


if __name__ == "__main__":
    try:
        main()
    except psolisa.PsolisaError as error:
        sys.exit(f"error: {error}")
