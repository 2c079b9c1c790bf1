"""The memory and launches of one piece of work on the GPU."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.cuda.context import never_release, the_context
from psolisa.errors import PsolisaError

WARP = 32
_MAX_SWARM_THREADS = 128  # the swarm kernels' launch bounds
_MAX_SHARED_BYTES = 48 << 10
_ITEM_THREADS = 128

TILE_THREADS = 64  # kernels/cuda/tile.h
# In one launch, were every shape on every tile: far below a display watchdog's two seconds.
_MAX_PIXEL_LAYERS = 2**33

Argument = int | bytes | np.uint64  # a C int, a struct's bytes, or an address
NULL = np.uint64(0)


class Device:
    """Named buffers, and the kernels of one module. Use it only inside `working()`.

    Launches are queued. A copy either way waits for them all, so upload before launching.
    """

    def __init__(self, module: str) -> None:
        self.context = the_context()
        self.working = self.context.current
        self._module, self._driver = module, self.context.driver
        self._buffers: dict[str, tuple[Any, int]] = {}
        self._outgrown: list[Any] = []
        self._functions: dict[str, Any] = {}
        self._queued = False

    def reserve(self, name: str, size: int) -> np.uint64:
        """The address of a named buffer of at least `size` bytes. Growing it loses its contents."""
        memory, capacity = self._buffers.get(name, (None, -1))
        if capacity < size:
            capacity = max(size, 2 * capacity, 8)
            outgrown, memory = memory, self._driver.mem_alloc(capacity)
            self._buffers[name] = memory, capacity
            if outgrown is not None:
                self._outgrown.append(outgrown)  # to free it now would be to wait
        return np.uint64(int(memory))

    def upload(self, name: str, array: NDArray[Any]) -> np.uint64:
        address = self.reserve(name, array.nbytes)
        if array.nbytes:
            self._driver.memcpy_htod(int(address), np.ascontiguousarray(array).view(np.uint8))
            self.context.traffic.uploads[name] += 1
            self.context.traffic.bytes_up += array.nbytes
            self._waited()
        return address

    def download(self, address: np.uint64, into: NDArray[Any]) -> None:
        if into.nbytes:
            self._driver.memcpy_dtoh(into.view(np.uint8), int(address))
            self.context.traffic.downloads += 1
            self.context.traffic.bytes_down += into.nbytes
            self._waited()

    def wait(self) -> None:
        self._driver.Context.synchronize()
        self._waited()

    def launch(
        self,
        kernel: str,
        blocks: int,
        threads: int,
        *arguments: Argument,
        shared: int = 0,
        module: str | None = None,
    ) -> None:
        if not blocks:
            return
        if (function := self._functions.get(kernel)) is None:
            signature = "".join(map(_format, arguments))
            function = self.context.function(module or self._module, kernel, signature)
            self._functions[kernel] = function
        values = [int(each) if type(each) is np.uint64 else each for each in arguments]
        function.prepared_call((blocks, 1), (threads, 1, 1), *values, shared_size=shared)
        self.context.traffic.launches[kernel] += 1
        self.context.traffic.threads[kernel] += blocks * threads
        self._queued = True

    def each_item(self, kernel: str, count: int, *arguments: Argument) -> None:
        """Launch at least `count` threads."""
        self.launch(kernel, -(-count // _ITEM_THREADS), _ITEM_THREADS, *arguments)

    def each_tile(self, kernel: str, tiles: int, shapes: int, *arguments: Argument) -> None:
        """Launch a block for each tile. The kernel's last argument is its first tile's number."""
        at_once = _MAX_PIXEL_LAYERS // (TILE_THREADS * (shapes + 64))
        bits = 4 * (-(-shapes // 32) + -(-shapes // 1024))  # Layers, in kernels/cuda/tile.h
        for first in range(0, tiles, at_once):
            blocks = min(at_once, tiles - first)
            self.launch(kernel, blocks, TILE_THREADS, *arguments, first, shared=bits)

    def room_for_swarms(self, count: int, particles: int, size: int) -> tuple[int, int, np.uint64]:
        """Threads, shared bytes and overflow address for swarms of `size` bytes, one to a block."""
        threads = min(_MAX_SWARM_THREADS, -(-particles // WARP) * WARP)
        if size <= _MAX_SHARED_BYTES:
            return threads, size, NULL
        return threads, 0, self.reserve("swarms", count * size)

    def close(self) -> None:
        """Free the memory, unless the GPU is lost. Then it goes when the process does."""
        self._outgrown += [memory for memory, _ in self._buffers.values()]
        self._buffers.clear()
        with contextlib.suppress(PsolisaError), self.working():
            self.wait()  # which is where a launch that has failed meanwhile shows
        while self._outgrown:
            never_release(self._outgrown.pop())

    def _waited(self) -> None:
        self.context.traffic.waits += self._queued
        self._queued = False
        while self._outgrown:
            self._outgrown.pop().free()


def _format(argument: Argument) -> str:
    """An argument's struct code. A struct must fall where its alignment needs no padding."""
    if isinstance(argument, bytes):
        return f"{len(argument)}s"
    return "P" if isinstance(argument, np.uint64) else "i"
