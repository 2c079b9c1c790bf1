"""Where the swarms run: one small protocol, with a CPU and a CUDA implementation."""

import importlib.util
from collections.abc import Callable

from psolisa.backends.protocol import Backend
from psolisa.backends.target import Target
from psolisa.errors import PsolisaError


def open_gpu(
    choice: str, target: Target, warn: Callable[[str], None], *, work: float = 1
) -> Backend | None:
    """The GPU back end, if --backend asks for it or allows it. None leaves the work to the CPU.

    `work` is the search's cost, where a default run of 500 triangles is 1.
    """
    if choice == "cpu" or (choice == "auto" and importlib.util.find_spec("pycuda") is None):
        return None

    from psolisa.backends.cuda.backend import CudaBackend
    from psolisa.backends.cuda.device import NoGpuError
    from psolisa.backends.cuda.selfcheck import self_check

    try:
        self_check()
        return CudaBackend(target)
    except PsolisaError as error:
        if choice == "cuda":
            raise
        if not isinstance(error, NoGpuError):
            warn(f"Using the CPU, because {error}")
        return None
