"""Installing the cuda extra with no CUDA toolkit.

PyCUDA comes only as source. Left to itself it looks for a toolkit, and links that toolkit's cuRAND.
All it needs for PSOlisa is the driver, and two headers that NVIDIA also publishes as wheels.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from psolisa.backends.cuda.driver import check_driver
from psolisa.errors import PsolisaError
from psolisa.system.extras import requirements

# The first release of CUDA 13, so that the build suits every driver from 580 on.
HEADERS = ("nvidia-cuda-runtime==13.0.*", "nvidia-cuda-profiler-api==13.0.*")


def install() -> None:
    """Build PyCUDA afresh, which also replaces a broken one, and add the rest of the extra."""
    check_driver()
    pycuda = next((line for line in requirements("cuda") if line.startswith("pycuda")), "pycuda")
    with tempfile.TemporaryDirectory() as folder:
        _pip("--no-deps", "--target", folder, *HEADERS)
        root = Path(folder, "nvidia", "cu13")
        settings = {
            "CUDA_INC_DIR": [str(root / "include")],
            "CUDADRV_LIB_DIR": [str(root / "lib"), str(root / "lib" / "x64")],
            "CUDA_ENABLE_CURAND": False,
        }
        if sys.platform == "linux":
            (root / "lib" / "libcuda.so").symlink_to(_loaded_driver())
            settings["CXXFLAGS"] = ["-O1", "-g0", "-w"]  # it only forwards calls, so build quickly
        code = "; ".join(f"{name}={value!r}" for name, value in settings.items())
        option = f"--config-settings=--global-option={shlex.quote(f'--conf:{code}')}"
        _pip("--no-deps", "--force-reinstall", "--no-cache-dir", option, pycuda)
    _pip(*requirements("cuda"))


def _loaded_driver() -> str:
    """Containers and WSL keep it where the linker does not look."""
    lines = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
    return next(line[line.index("/") :] for line in lines if "/libcuda.so" in line)


def _pip(*arguments: str) -> None:
    command = [sys.executable, "-m", "pip", "install"]
    if find_spec("pip") is None and shutil.which("uv"):
        command = ["uv", "pip", "install", "--python", sys.executable]
    if subprocess.run([*command, *arguments]).returncode:
        raise PsolisaError(
            f"could not install {arguments[-1]}, for the reason above. It takes pip, the network, "
            "a C++ compiler and Python's headers."
        )
