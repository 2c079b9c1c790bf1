"""Installing the cuda extra with no CUDA toolkit.

PyCUDA comes only as source. Left to itself it looks for a toolkit, and links that toolkit's cuRAND.
All it needs for PSOlisa is the driver, and two headers that NVIDIA also publishes as wheels.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from psolisa.backends.cuda.driver import check_driver, first_architecture, releases_for
from psolisa.backends.cuda.nvrtc import WHEELS
from psolisa.errors import PsolisaError
from psolisa.system.extras import get_pip, installer, requirements

# From the first version of each release of CUDA, so that the build suits all of its drivers.
HEADERS = {
    13: ("nvidia-cuda-runtime==13.0.*", "nvidia-cuda-profiler-api==13.0.*"),
    12: ("nvidia-cuda-runtime-cu12==12.0.*", "nvidia-cuda-profiler-api-cu12==12.0.*"),
}
_COMPILERS = {13: f"{WHEELS[13]}>=13,<14", 12: f"{WHEELS[12]}>=12.8,<13"}


def install() -> None:
    """Build PyCUDA afresh, which also replaces a broken one, and add the NVRTC that will work."""
    driver, architecture = check_driver(), first_architecture()
    releases = releases_for(architecture, driver)
    pycuda = next((line for line in requirements("cuda") if line.startswith("pycuda")), "pycuda")
    with tempfile.TemporaryDirectory() as folder:
        _pip("--no-deps", "--target", folder, *HEADERS[releases[0]])
        _pip(
            "--no-deps", "--force-reinstall", "--no-cache-dir", _build_option(Path(folder)), pycuda
        )
    _pip(pycuda, _COMPILERS[releases[0]])


def _build_option(folder: Path) -> str:
    libraries = [
        str(each) for name in ("lib", "lib/x64") for each in folder.glob(f"nvidia/*/{name}")
    ]
    settings = {
        "CUDA_INC_DIR": [str(each) for each in folder.glob("nvidia/*/include")],
        "CUDADRV_LIB_DIR": [str(folder), *libraries],
        "CUDA_ENABLE_CURAND": False,
    }
    if sys.platform == "linux":
        (folder / "libcuda.so").symlink_to(_loaded_driver())
        settings["CXXFLAGS"] = ["-O1", "-g0", "-w"]  # it only forwards calls, so build quickly
    code = "; ".join(f"{name}={value!r}" for name, value in settings.items())
    return f"--config-settings=--global-option={shlex.quote(f'--conf:{code}')}"


def _loaded_driver() -> str:
    """Containers and WSL keep it where the linker does not look."""
    lines = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
    return next(line[line.index("/") :] for line in lines if "/libcuda.so" in line)


def _pip(*arguments: str) -> None:
    if (command := installer()) is None:
        raise PsolisaError(
            f"installing takes pip or uv, and neither is here. First run: {get_pip()}"
        )
    if subprocess.run([*command, *arguments]).returncode:
        raise PsolisaError(
            f"could not install {arguments[-1]}, for the reason above. It takes pip, the network, "
            "a C++ compiler and Python's headers."
        )
