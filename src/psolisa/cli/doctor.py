"""psolisa doctor"""

import contextlib
import math
import os
import platform
import re
import sys
from collections.abc import Iterator
from typing import Annotated

from typer import Option

from psolisa import __version__
from psolisa.errors import PsolisaError
from psolisa.system.extras import install_hint, requirements

_PACKAGES = ("numpy", "pillow", "typer", "rich")
_EXTRAS = ("cluster", "cut-out", "cutter", "heif", "plot", "studio", "video")


def doctor(
    benchmark: Annotated[
        bool,
        Option(
            "--benchmark", help="Race the GPU against the CPU, and tell --backend auto the result."
        ),
    ] = False,
    install_cuda: Annotated[
        bool, Option("--install-cuda", help="Install the GPU's extra. It needs no toolkit.")
    ] = False,
) -> None:
    """Show versions, back ends, and why the GPU is or is not usable.

    Each missing extra comes with the command that installs it.

    psolisa doctor
    psolisa doctor --benchmark  # needs a GPU
    """
    if install_cuda:
        from psolisa.backends.cuda.pycuda_installer import install

        install()
        if not benchmark:
            print("Installed. Next, `psolisa doctor --benchmark` finds when the GPU is quicker.")
            return
    for subject, finding in _findings(benchmark):
        print(f"{subject:<15}{finding}", flush=True)


def _findings(benchmark: bool) -> Iterator[tuple[str, str]]:
    from psolisa.picture.faces import why_no_detector

    yield "psolisa", __version__
    yield "python", f"{platform.python_version()} on {sys.platform}, {platform.machine()}"
    for package in _PACKAGES:
        yield package, _version(package) or "not installed"
    for extra in _EXTRAS:
        names = dict.fromkeys(re.split("[<>=!]", line)[0] for line in requirements(extra))
        found = [f"{name} {version}" for name in names if (version := _version(name))]
        whole = len(found) == len(names)
        yield f"{extra} extra", ", ".join(found) if whole else f"missing. {install_hint(extra)}"
    yield "cuda extra", _check_cuda_extra()
    yield "faces", why_no_detector() or "found by YuNet, which is built in"
    yield "subject model", _check_subject_model()
    for name, check in (("cpu", _check_cpu), ("cuda", _check_cuda)):
        try:
            yield f"{name} back end", f"usable: {check()}"
        except PsolisaError as error:
            yield f"{name} back end", f"not usable: {error}"
    if benchmark:
        from psolisa.backends.cuda.benchmark import benchmark as race

        yield from race()
    yield "auto back end", _check_auto()


def _version(package: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _check_cuda_extra() -> str:
    from psolisa.backends.cuda.driver import INSTALL
    from psolisa.backends.cuda.nvrtc import version

    try:
        if pycuda := _version("pycuda"):
            return f"pycuda {pycuda}, NVRTC {version()}"
    except PsolisaError as error:
        return str(error)
    return f"missing. {INSTALL}"


def _check_subject_model() -> str:
    """It downloads nothing."""
    from psolisa.picture.subject import download

    try:
        if os.environ.get(download.VARIABLE):
            return f"{download.model_file()}, from {download.VARIABLE}"
        path = download.cache_path()
    except PsolisaError as error:
        return str(error)
    return str(path) if download.is_whole(path) else f"will be downloaded to {path} on first use"


def _check_cpu() -> str:
    from psolisa.native import INSTRUCTION_SETS, core_count, kernels

    path = INSTRUCTION_SETS[kernels().instruction_set()]
    return f"{path} kernels, {core_count()} cores"


def _check_cuda() -> str:
    from psolisa.backends.cuda.subprocess_check import check_apart

    return f"{check_apart().name} passed its self-check"


def _check_auto() -> str:
    from psolisa.backends.cuda import break_even

    measured = break_even.load()
    with contextlib.suppress(PsolisaError):
        if measured and measured.holds():
            if math.isinf(measured.work):
                return f"uses the CPU, which the benchmark chose over {measured.gpu}"
            size = f"{measured.work:.1f} times the work of a default run"
            return f"uses {measured.gpu} from {size}, up to {measured.most_shapes:,} shapes"
    return "uses the CPU, until `psolisa doctor --benchmark` finds a GPU quicker"
