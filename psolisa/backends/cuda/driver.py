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
            check_driver()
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


def check_driver(cuda: int = 13) -> None:
    """Raise unless there is a driver that runs that release of CUDA. It does not need PyCUDA."""
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError as error:
        raise NoGpuError(
            f"no NVIDIA driver was found ({error}). Install it, or use --backend cpu."
        ) from error
    version = ctypes.c_int()
    driver.cuDriverGetVersion(ctypes.byref(version))
    if version.value < 1000 * cuda:
        raise PsolisaError(
            f"the NVIDIA driver is too old: it runs CUDA {version.value // 1000}, and CUDA 13 "
            "needs driver 580 or later. Update it, or use --backend cpu."
        )
