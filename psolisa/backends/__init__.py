"""Where the swarms run: one small protocol, with a CPU and a CUDA implementation."""

from collections.abc import Callable

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.protocol import Backend
from psolisa.backends.target import Target


def open_backend(
    choice: str, target: Target, host: CpuBackend, warn: Callable[[str], None]
) -> Backend:
    return host
