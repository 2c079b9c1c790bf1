"""psolisa doctor"""

import shutil
import sys
from collections.abc import Iterator

from psolisa import __version__
from psolisa.errors import PsolisaError, install_hint

_PACKAGES = ("numpy", "pillow", "typer", "rich")
_EXTRAS = {
    "cluster": "distributed",
    "cuda": "pycuda",
    "heif": "pillow-heif",
    "plot": "matplotlib",
    "video": "imageio-ffmpeg",
}


def doctor() -> None:
    """Show versions, back ends, and why the GPU is or is not usable.

    Each missing extra comes with the command that installs it.

    psolisa doctor
    """
    for subject, finding in _findings():
        print(f"{subject:<15}{finding}", flush=True)


def _findings() -> Iterator[tuple[str, str]]:
    import platform

    yield "psolisa", __version__
    yield "python", f"{platform.python_version()} on {sys.platform}, {platform.machine()}"
    for package in _PACKAGES:
        yield package, _version(package) or "not installed"
    for extra, package in _EXTRAS.items():
        version = _version(package)
        yield (
            f"{extra} extra",
            f"{package} {version}" if version else f"missing. {install_hint(extra)}",
        )
    yield "faces", _check_faces()
    yield (
        "nvcc",
        shutil.which("nvcc") or "missing. Only the GPU needs it: install the CUDA toolkit.",
    )
    for name, check in (("cpu", _check_cpu), ("cuda", _check_cuda)):
        try:
            yield f"{name} back end", f"usable: {check()}"
        except PsolisaError as error:
            yield f"{name} back end", f"not usable: {error}"


def _version(package: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _check_faces() -> str:
    from psolisa.picture.faces import detector_status

    return detector_status()


def _check_cpu() -> str:
    from psolisa.native import core_count, kernels

    path = "AVX2" if kernels().__name__.endswith("avx2") else "portable"
    return f"{path} kernels, {core_count()} cores"


def _check_cuda() -> str:
    from psolisa.backends.cuda.selfcheck import self_check

    return f"{self_check()} passed its self-check"
