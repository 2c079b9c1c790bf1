"""This process's hold on the first GPU: its primary context, and the kernels loaded there.

The primary context is the one that PyTorch and CuPy use too. It is kept until the process ends.
"""

import contextlib
import ctypes
import functools
import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from psolisa.backends.cuda import compiler, nvrtc
from psolisa.backends.cuda.driver import start_driver
from psolisa.errors import PsolisaError

_EXCLUSIVE_PROCESS = 3  # a compute mode
_lock = threading.RLock()
_lost: str | None = None


@dataclass
class Traffic:
    launches: Counter[str] = field(default_factory=Counter)
    threads: Counter[str] = field(default_factory=Counter)  # in all of each kernel's launches
    uploads: Counter[str] = field(default_factory=Counter)
    downloads: int = 0
    waits: int = 0  # calls that block while launches are queued
    bytes_up: int = 0
    bytes_down: int = 0


def is_lost() -> bool:
    """Whether a kernel has failed. CUDA then lets only a new process use the GPU again."""
    return _lost is not None


def never_release(resource: object) -> None:
    """See that PyCUDA never releases this, even at exit.

    Where a release fails it complains from C++, straight to standard error and past any filter.
    """
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(resource))


class Context:
    def __init__(self) -> None:
        self.driver = start_driver()
        self.traffic = Traffic()
        self._modules: dict[str, Any] = {}
        self._functions: dict[str, Any] = {}
        with self._plain_errors():
            gpu = self.driver.Device(0)
            self.name: str = gpu.name()
            self.architecture = "sm_{}{}".format(*gpu.compute_capability())
            count = self.driver.device_attribute.MULTIPROCESSOR_COUNT
            self.multiprocessors: int = gpu.get_attribute(count)
            mode = gpu.get_attribute(self.driver.device_attribute.COMPUTE_MODE)
            self.exclusive = int(mode) == _EXCLUSIVE_PROCESS
            nvrtc.wheel_for(self.architecture)  # which fails if the driver can run none
            self._context = gpu.retain_primary_context()
        never_release(self._context)

    @contextlib.contextmanager
    def current(self) -> Iterator[None]:
        """Make the context current. One left current at exit would abort the process."""
        if _lost is not None:
            raise PsolisaError(
                f"the GPU failed earlier ({_lost}), and only a new process can use it again. "
                "Restart Python, or use --backend cpu."
            )
        with self._plain_errors():
            try:
                self._context.push()  # Ctrl-C may come the moment this returns
                yield
            except self.driver.Error:
                self._see_if_lost()
                raise
            finally:
                if self.driver.Context.get_current() is not None:
                    self._context.pop()

    def function(self, module: str, kernel: str, signature: str) -> Any:
        """A kernel, whose module is compiled and loaded on its first use."""
        if kernel not in self._functions:
            with _lock:
                if module not in self._modules:
                    code = compiler.cubin(module, self.architecture)
                    self._modules[module] = self.driver.module_from_buffer(code)
                    never_release(self._modules[module])
                function = self._modules[module].get_function(kernel)
                self._functions[kernel] = function.prepare(signature)
        return self._functions[kernel]

    def _see_if_lost(self) -> None:
        """A lack of memory is recoverable. After other errors, every call fails."""
        global _lost
        try:
            self._context.synchronize()
        except self.driver.Error as error:
            _lost = str(error).partition(": ")[2] or str(error)

    @contextlib.contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except self.driver.MemoryError as error:
            raise PsolisaError(
                "the GPU is out of memory. Close other programs that use it, "
                "lower --size, or use --backend cpu."
            ) from error
        except self.driver.Error as error:
            raise PsolisaError(
                f"the GPU failed ({error}). Run `psolisa doctor`, or use --backend cpu."
            ) from error


def the_context() -> Context:
    with _lock:
        return _opened()


@functools.cache
def _opened() -> Context:
    return Context()
