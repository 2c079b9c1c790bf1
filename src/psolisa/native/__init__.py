"""The compiled kernels, through ctypes. kernels/cpu/bindings.h checks every argument."""

import ctypes
import functools
import os
import struct
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from psolisa.errors import PsolisaError

INSTRUCTION_SETS = ("portable", "AVX2", "NEON")
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

_ARGUMENT = struct.Struct("4q3ic0q")
_BYTE = ctypes.c_char.from_buffer
_OUT_OF_MEMORY = -1


class Library:
    """Each attribute is one of its functions, which runs without the GIL."""

    def __init__(self, path: Path) -> None:
        self._functions = ctypes.CDLL(str(path))

    def __getattr__(self, name: str) -> Callable[..., int]:
        function = self._functions[f"psolisa_{name}"]
        function.restype = ctypes.c_longlong

        def call(*arguments: Any) -> int:
            copies: list[object] = []  # which must last until the call is over
            packed = b"".join([_packed(argument, copies) for argument in arguments])
            result: int = function(packed, len(arguments))
            if result == _OUT_OF_MEMORY:
                raise MemoryError
            if result < 0:
                raise ValueError(f"{name}: {ctypes.string_at(-result).decode()}")
            return result

        setattr(self, name, call)
        return call


class NativeObject:
    """A C++ object, which lives as long as this does. Its methods are the library's KIND_NAME."""

    address = 0

    def __init__(self, library: Library, kind: str, *arguments: Any) -> None:
        self._library, self._kind = library, kind
        self._arguments = arguments  # it may point into them
        self._delete = getattr(library, f"delete_{kind}")
        self.address = getattr(library, f"new_{kind}")(*arguments)

    def __getattr__(self, name: str) -> Callable[..., int]:
        return functools.partial(getattr(self._library, f"{self._kind}_{name}"), self)

    def __index__(self) -> int:
        return self.address

    def __del__(self) -> None:
        if self.address:
            self._delete(self.address)


def _packed(value: Any, copies: list[object]) -> bytes:
    if type(value) is bytes:
        value = np.frombuffer(value, np.uint8)
    elif not isinstance(value, np.ndarray):
        return _ARGUMENT.pack(value, 0, 0, 0, 0, 0, 0, b"#")
    flags, kind = value.flags, value.dtype
    if value.ndim > 3 or not kind.isnative:
        raise ValueError("the kernels take arrays of up to three axes, in native byte order")
    usable = flags.c_contiguous and flags.aligned
    if not usable:
        copies.append(value := value.copy("C"))
    shape, writable = (*value.shape, 1, 1, 1)[:3], usable and flags.writeable
    # The first way is eight times as quick, but refuses a read-only or empty array.
    address = ctypes.addressof(_BYTE(value)) if writable and value.size else value.ctypes.data
    return _ARGUMENT.pack(address, *shape, value.ndim, kind.itemsize, writable, kind.kind.encode())


@functools.cache
def kernels(*, portable: bool = False) -> Library:
    """The AVX2 build where it can run, else the one that runs on every processor."""
    folder = Path(os.environ.get("PSOLISA_KERNELS") or Path(__file__).parent)
    try:
        library = Library(folder / f"libpsolisa{SUFFIX}")
        if portable or os.environ.get("PSOLISA_PORTABLE") or not library.processor_has_avx2():
            return library
        return Library(folder / f"libpsolisa-avx2{SUFFIX}")
    except OSError as error:
        raise PsolisaError(
            f"the compiled kernels cannot be loaded ({error}). Install PSOlisa again. To run a "
            "checkout's own source, run `pip install -e .` there."
        ) from error


def core_count() -> int:
    """The cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
