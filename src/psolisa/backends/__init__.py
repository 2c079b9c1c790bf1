"""Where the swarms run: one small protocol, with a CPU and a CUDA implementation."""

import importlib.util
import sys
from collections.abc import Callable

from psolisa.backends.protocol import Backend
from psolisa.backends.target import Target
from psolisa.errors import PsolisaError

_WORTH_MEASURING = 10  # a search so long that a GPU's owner should hear how to put it to work


def open_gpu(
    choice: str, target: Target, warn: Callable[[str], None], *, work: float = 1, shapes: int = 1
) -> Backend | None:
    """The GPU back end, if --backend asks for it or allows it. None leaves the work to the CPU.

    `work` is the search's cost, where a default run of 500 triangles is 1.
    """
    if choice == "cpu" or (choice == "auto" and importlib.util.find_spec("pycuda") is None):
        return None
    try:
        return _open_if_quicker(target, warn, work, shapes) if choice == "auto" else _open(target)
    except PsolisaError as error:
        from psolisa.backends.cuda.driver import NoGpuError

        if choice == "cuda":
            raise
        if not isinstance(error, NoGpuError):
            warn(f"Using the CPU, because {error}")
        return None


def gpu_is_lost() -> bool:
    """Whether a failure has left this process unable to use the GPU again."""
    context = sys.modules.get("psolisa.backends.cuda.context")
    return context is not None and bool(context.is_lost())


def _open_if_quicker(
    target: Target, warn: Callable[[str], None], work: float, shapes: int
) -> Backend | None:
    """Only a measurement on this machine shows that. Without one, the driver is left alone."""
    from psolisa.backends.cuda import break_even

    measured = break_even.load()
    if measured and work >= measured.work and shapes <= measured.most_shapes and measured.holds():
        from psolisa.backends.cuda.selfcheck import self_check

        if self_check() == measured.gpu:
            return _open(target)
        measured = None
    if work >= _WORTH_MEASURING and not (measured and measured.holds()):
        warn("A GPU may be quicker for so large a search. `psolisa doctor --benchmark` finds out.")
    return None


def _open(target: Target) -> Backend:
    from psolisa.backends.cuda.backend import CudaBackend
    from psolisa.backends.cuda.selfcheck import self_check

    self_check()
    return CudaBackend(target)
