"""One GPU: its context, memory and launches, with every driver error put in plain words."""

import contextlib
import importlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.errors import PsolisaError, require

MAX_THREADS = 128  # the swarm kernels' launch bounds
_MAX_SHARED_BYTES = 48 << 10
_WARP = 32

Argument = int | bytes | np.uint64  # a C int, a struct's bytes, or an address
NULL = np.uint64(0)


class NoGpuError(PsolisaError):
    """There is nothing to try, as opposed to a GPU that fails."""


@dataclass
class Traffic:
    launches: int = 0
    bytes_up: int = 0
    bytes_down: int = 0


def start_driver() -> Any:
    """Return `pycuda.driver`, ready for use, with at least one device."""
    try:
        require("pycuda", "cuda", "The CUDA back end")
    except PsolisaError as error:
        raise NoGpuError(str(error)) from error
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PyCUDA adds advice of its own
            driver = importlib.import_module("pycuda.driver")
    except ImportError as error:
        raise NoGpuError(
            f"no NVIDIA driver was found ({error}). Install it, or use --backend cpu."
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


class Device:
    """The first GPU, with the kernels of one source file. Use it only inside `working()`."""

    def __init__(self, source: str) -> None:
        from psolisa.backends.cuda.compiler import cubin

        self.traffic = Traffic()
        self._driver = start_driver()
        self._buffers: dict[str, tuple[Any, int]] = {}
        self._functions: dict[str, Any] = {}
        with self._plain_errors():
            gpu = self._driver.Device(0)
            self.name: str = gpu.name()
            self.architecture = "sm_{}{}".format(*gpu.compute_capability())
            code = cubin(source, self.architecture)
            # A context of our own can be destroyed whole, even after a launch has failed.
            self._context = gpu.make_context()
            self._context.pop()
        try:
            with self.working():
                self._module = self._driver.module_from_buffer(code)
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        """Make the context current. One left current at exit would abort the process."""
        with self._plain_errors():
            self._context.push()
            try:
                yield
            finally:
                self._context.pop()

    def reserve(self, name: str, size: int) -> np.uint64:
        """The address of a named buffer of at least `size` bytes. Growing it loses its contents."""
        memory, capacity = self._buffers.get(name, (None, -1))
        if capacity < size:
            if memory is not None:
                self._buffers.pop(name)[0].free()
            capacity = max(size, 2 * capacity, 8)
            memory = self._driver.mem_alloc(capacity)
            self._buffers[name] = memory, capacity
        return np.uint64(int(memory))

    def upload(self, name: str, array: NDArray[Any]) -> np.uint64:
        address = self.reserve(name, array.nbytes)
        if array.nbytes:
            self._driver.memcpy_htod(int(address), np.ascontiguousarray(array).view(np.uint8))
            self.traffic.bytes_up += array.nbytes
        return address

    def download(self, address: np.uint64, into: NDArray[Any]) -> None:
        if into.nbytes:
            self._driver.memcpy_dtoh(into.view(np.uint8), int(address))
            self.traffic.bytes_down += into.nbytes

    def launch(
        self, kernel: str, blocks: int, threads: int, *arguments: Argument, shared: int = 0
    ) -> None:
        if kernel not in self._functions:
            function = self._module.get_function(kernel)
            self._functions[kernel] = function.prepare("".join(map(_format, arguments)))
        values = (a if isinstance(a, bytes) else int(a) for a in arguments)
        call = self._functions[kernel].prepared_call
        call((blocks, 1), (threads, 1, 1), *values, shared_size=shared)
        self.traffic.launches += 1

    def room_for_swarms(self, count: int, particles: int, size: int) -> tuple[int, int, np.uint64]:
        """Threads, shared bytes and overflow address for swarms of `size` bytes, one to a block."""
        threads = min(MAX_THREADS, -(-particles // _WARP) * _WARP)
        if size <= _MAX_SHARED_BYTES:
            return threads, size, NULL
        return threads, 0, self.reserve("swarms", count * size)

    def close(self) -> None:
        """Release everything, as far as a GPU that has failed allows."""
        if self._context is None:
            return
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # PyCUDA warns of each release that fails
            with contextlib.suppress(PsolisaError), self.working():
                self._functions.clear()
                self._module = None
                while self._buffers:
                    self._buffers.popitem()[1][0].free()
            with contextlib.suppress(self._driver.Error):
                self._context.detach()
            self._context = None

    @contextlib.contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except self._driver.MemoryError as error:
            raise PsolisaError(
                "the GPU is out of memory. Close other programs that use it, "
                "lower --size, or use --backend cpu."
            ) from error
        except self._driver.Error as error:
            raise PsolisaError(
                f"the GPU failed ({error}). Run `psolisa doctor`, or use --backend cpu."
            ) from error


def _format(argument: Argument) -> str:
    """An argument's struct code. A struct must fall where its alignment needs no padding."""
    if isinstance(argument, bytes):
        return f"{len(argument)}s"
    return "P" if isinstance(argument, np.uint64) else "i"
