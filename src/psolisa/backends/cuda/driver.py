"""Loading PyCUDA and the NVIDIA driver, and saying what is wrong if that fails."""

import ctypes
import importlib
import sys
import warnings
from importlib.util import find_spec
from typing import Any

from psolisa.errors import PsolisaError
from psolisa.system.shell import command_line

INSTALL = f"Run: {command_line(sys.executable, '-m', 'psolisa', 'doctor', '--install-cuda')}"
OLDEST_RELEASE = 12
_OLDEST_CARDS = {13: 75, 12: 50}  # for each release of CUDA


class NoGpuError(PsolisaError):
    """There is nothing to try, as opposed to a GPU that fails."""


def start_driver() -> Any:
    """Return `pycuda.driver`, ready for use, with at least one device."""
    if find_spec("pycuda") is None:
        raise NoGpuError(f"The CUDA back end needs the 'cuda' extra. {INSTALL}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PyCUDA adds advice of its own
            driver = importlib.import_module("pycuda.driver")
    except (ImportError, OSError) as error:
        # One that was built against a toolkit links its cuRAND, which PSOlisa never calls.
        if "curand" not in str(error):
            check_driver()  # one that was built for a later driver needs building again too
        raise PsolisaError(
            f"PyCUDA cannot be loaded ({error}), and needs building again. {INSTALL}"
        ) from error
    try:
        driver.init()
        devices = driver.Device.count()
    except driver.Error as error:
        if "no CUDA-capable device" not in str(error):
            raise PsolisaError(
                f"the NVIDIA driver did not start ({error}). "
                "Check nvidia-smi, or use --backend cpu."
            ) from error
        devices = 0
    if not devices:
        raise NoGpuError(
            "no CUDA device was found. Check nvidia-smi and CUDA_VISIBLE_DEVICES, "
            "or use --backend cpu."
        )
    return driver


def check_driver() -> int:
    """Return the release of CUDA that the driver runs, such as 13. It needs no PyCUDA or GPU."""
    version = ctypes.c_int()
    _library().cuDriverGetVersion(ctypes.byref(version))
    if (release := version.value // 1000) < OLDEST_RELEASE:
        raise PsolisaError(
            f"the NVIDIA driver is too old: it runs CUDA {release}, and CUDA {OLDEST_RELEASE} "
            "needs driver 525 or later. Update it, or use --backend cpu."
        )
    return release


def first_architecture() -> str | None:
    """That of the first GPU, such as sm_75, if there is one. It needs no PyCUDA."""
    driver, major, minor = _library(), ctypes.c_int(), ctypes.c_int()
    failed = driver.cuInit(0) or driver.cuDeviceComputeCapability(
        ctypes.byref(major), ctypes.byref(minor), 0
    )
    return None if failed else f"sm_{major.value}{minor.value}"


def releases_for(architecture: str | None, driver: int) -> list[int]:
    """The releases of CUDA whose compiler suits a card and a driver, the best first."""
    number = int(architecture.removeprefix("sm_")) if architecture else _OLDEST_CARDS[13]
    if number < (least := min(_OLDEST_CARDS.values())):
        raise PsolisaError(
            f"the GPU is too old: it is {architecture}, and sm_{least} is the oldest"
        )
    return [each for each, oldest in _OLDEST_CARDS.items() if each <= driver and number >= oldest]


def _library() -> ctypes.CDLL:
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError as error:
        raise NoGpuError(
            f"no NVIDIA driver was found ({error}). Install it, or use --backend cpu."
        ) from error
