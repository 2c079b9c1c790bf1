"""NVRTC, the compiler in NVIDIA's wheel. It needs no toolkit, host compiler, driver or GPU."""

import ctypes
import functools
import re
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from psolisa.backends.cuda.driver import INSTALL
from psolisa.errors import PsolisaError

_WHEELS = ("nvidia-cuda-nvrtc", "nvidia-cuda-nvrtc-cu12")  # the second reaches cards before sm_75
_LIBRARY = re.compile(r"(lib)?nvrtc(-builtins)?(\.so[.\d]*|64_[\d_]+\.dll)")


class Compiled(NamedTuple):
    cubin: bytes | None  # None if it failed
    log: str


def version() -> str:
    return _wheel().version


def compile_source(source: str, headers: dict[str, bytes], options: list[str]) -> Compiled:
    """The source finds its includes among `headers`, by name."""
    nvrtc, program = _library(), ctypes.c_void_p()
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
def _wheel() -> metadata.Distribution:
    for name in _WHEELS:
        for wheel in metadata.distributions(name=name):
            return wheel
    raise PsolisaError(f"the GPU's compiler, {_WHEELS[0]}, is not installed. {INSTALL}")


@functools.cache
def _library() -> ctypes.CDLL:
    found = [Path(file.locate()) for file in _wheel().files or () if _LIBRARY.fullmatch(file.name)]
    # NVRTC opens its built-ins by name. Off the search path, that works only once they are loaded.
    found.sort(key=lambda path: "builtins" not in path.name)
    try:
        _, nvrtc = (ctypes.CDLL(str(path)) for path in found)
    except (OSError, ValueError) as error:
        raise PsolisaError(
            f"the GPU's compiler cannot be loaded ({error}). Reinstall {_wheel().name}."
        ) from error
    nvrtc.nvrtcGetErrorString.restype = ctypes.c_char_p
    return nvrtc
