"""Compiling the kernels, once for each kind of device."""

import functools
import hashlib
from pathlib import Path

from psolisa.backends.cuda import nvrtc
from psolisa.backends.cuda.cache import cached
from psolisa.errors import PsolisaError

# The family of each kind of shape (kernels/shapes/families.h). Each has a module for its swarms.
FAMILIES = {
    "triangle": "Triangle",
    "quad": "Quad",
    **dict.fromkeys(("rectangle", "rotated-rectangle"), "Rectangle"),
    **dict.fromkeys(("circle", "ellipse", "rotated-ellipse"), "Ellipse"),
    **dict.fromkeys(("line", "curve"), "Stroke"),
}
SEARCH_MODULES = ("paint", *dict.fromkeys(FAMILIES.values()))

# Without fused multiply-add, a GPU rounds as the CPU path does.
_OPTIONS = ("--std=c++17", "--fmad=false", "--device-as-default-execution-space")
# fly_functions takes nearly all the registers there are, and for sm_120 would otherwise spill.
_OWN_OPTIONS = {"functions": ("--ptxas-options=--register-usage-level=0",)}
_LOG_LINES = 30


def fingerprint() -> str:
    """Changes with anything that could change the machine code."""
    inputs = nvrtc.version(), _OPTIONS, _OWN_OPTIONS, _sources()
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def cubin(module: str, architecture: str) -> bytes:
    release = nvrtc.wheel_for(architecture).version  # a change of driver can change this
    name = f"{module}-{architecture}-{release}-{fingerprint()}.bin"
    return cached(name, lambda: build(module, architecture)[0])


def build(module: str, architecture: str, *options: str) -> tuple[bytes, str]:
    """Return the machine code, and what the compiler said."""
    source = f'#include "cuda/{module}.cu"\n'
    if module in FAMILIES.values():
        source = f'#include "cuda/swarms.h"\nnamespace psolisa {{ PSO_FLY({module}) }}\n'
    words = [
        f"--gpu-architecture={architecture}",
        *_OPTIONS,
        *_OWN_OPTIONS.get(module, ()),
        *options,
    ]
    wheel = nvrtc.wheel_for(architecture)
    code, log = nvrtc.compile_source(wheel, source, _sources(), words)
    if code is None:
        said = "\n".join(log.splitlines()[:_LOG_LINES])
        raise PsolisaError(
            f"NVRTC {wheel.version} could not compile the kernels for {architecture}:\n{said}\n"
            f"The newest GPUs need the newest {wheel.name}. Meanwhile, use --backend cpu."
        )
    return code, log


def register_report(module: str, architecture: str) -> str:
    """ptxas's log. From 12.9 NVRTC has a cache of its own, and a hit there has no log."""
    version = nvrtc.wheel_for(architecture).version
    caches = tuple(map(int, version.split(".")[:2])) >= (12, 9)
    return build(module, architecture, "--ptxas-options=-v", *["--no-cache"] * caches)[1]


@functools.cache
def _sources() -> dict[str, bytes]:
    """kernels/ is inside an installed package, and at the top of a checkout."""
    package = Path(__file__).parents[2]
    folder = (
        package / "kernels" if (package / "kernels").is_dir() else package.parents[1] / "kernels"
    )
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".h", ".cu") and path.parent.name != "cpu"
    }
