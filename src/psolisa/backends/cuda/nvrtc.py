"""NVRTC, the compiler in NVIDIA's wheel. It needs no toolkit, host compiler, driver or GPU."""

import ctypes
import functools
import re
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from psolisa.backends.cuda.driver import INSTALL, check_driver, releases_for
from psolisa.errors import PsolisaError

WHEELS = {13: "nvidia-cuda-nvrtc", 12: "nvidia-cuda-nvrtc-cu12"}  # for each release of CUDA
_LIBRARY = re.compile(r"(lib)?nvrtc(-builtins)?(\.so[.\d]*|64_[\d_]+\.dll)")


class Compiled(NamedTuple):
    cubin: bytes | None  # None if it failed
    log: str


def version() -> str:
    """Of all that are installed. Asking touches no driver."""
    return " and ".join(wheel.version for wheel in _installed().values())


def wheel_for(architecture: str) -> metadata.Distribution:
    driver = check_driver()
    releases = releases_for(architecture, driver)
    for release in releases:
        if release in _installed():
            return _installed()[release]
    raise PsolisaError(
        f"NVRTC {version()} does not suit this GPU ({architecture}) and its driver, which runs "
        f"CUDA {driver}. They need NVRTC {releases[0]}. {INSTALL}"
    )


def compile_source(
    wheel: metadata.Distribution, source: str, headers: dict[str, bytes], options: list[str]
) -> Compiled:
    """The source finds its includes among `headers`, by name."""
    nvrtc, program = _library(wheel), ctypes.c_void_p()
    texts, names = _strings(*headers.values()), _strings(*map(str.encode, headers))
    nvrtc.nvrtcCreateProgram(
        ctypes.byref(program), source.encode(), b"psolisa", len(headers), texts, names
    )

    def fetch(what: str) -> bytes:
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{what}Size")(program, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        getattr(nvrtc, f"nvrtcGet{what}")(program, buffer)
        return buffer.raw

    try:
        words = _strings(*map(str.encode, options))
        status = nvrtc.nvrtcCompileProgram(program, len(options), words)
        log = fetch("ProgramLog").rstrip(b"\0").decode(errors="replace").strip()
        if status:
            return Compiled(None, log or nvrtc.nvrtcGetErrorString(status).decode())
        return Compiled(fetch("CUBIN"), log)
    finally:
        nvrtc.nvrtcDestroyProgram(ctypes.byref(program))


def _strings(*strings: bytes) -> ctypes.Array[ctypes.c_char_p]:
    return (ctypes.c_char_p * len(strings))(*strings)


@functools.cache
def _installed() -> dict[int, metadata.Distribution]:
    found = {
        release: next(iter(metadata.distributions(name=name)), None)
        for release, name in WHEELS.items()
    }
    if not any(found.values()):
        raise PsolisaError(f"the GPU's compiler, NVRTC, is not installed. {INSTALL}")
    return {release: wheel for release, wheel in found.items() if wheel}


@functools.cache
def _library(wheel: metadata.Distribution) -> ctypes.CDLL:
    found = [Path(file.locate()) for file in wheel.files or () if _LIBRARY.fullmatch(file.name)]
    # NVRTC opens its built-ins by name. Off the search path, that works only once they are loaded.
    found.sort(key=lambda path: "builtins" not in path.name)
    try:
        _, nvrtc = (ctypes.CDLL(str(path)) for path in found)
    except (OSError, ValueError) as error:
        raise PsolisaError(
            f"the GPU's compiler cannot be loaded ({error}). Reinstall {wheel.name}."
        ) from error
    nvrtc.nvrtcGetErrorString.restype = ctypes.c_char_p
    return nvrtc
