"""Workers on a Dask cluster. The client has a thread of its own, so no call here blocks."""

import asyncio
import contextlib
import logging
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Awaitable, Callable
from concurrent.futures import CancelledError, Future
from importlib import metadata
from typing import Any

from psolisa.batch.task import Outcome, Task, failure
from psolisa.errors import PsolisaError, UsageError, require

_CONNECT_SECONDS = 4
_NO_WORKERS_SECONDS = 10  # long enough for workers that are starting or restarting
_SILENCE_SECONDS = 30
_WATCH_SECONDS = 0.5
_CLOSE_SECONDS = 0.5
_TASKS_PER_THREAD = 2  # one runs while the next travels


def _remote_converter() -> Callable[[bytes], bytes | str]:
    """A function from a pickled task to its pickled outcome, or to why this worker is unfit.

    Being nested, it travels as code: the scheduler needs no PSOlisa, and a worker can say that it
    has none. It must therefore use nothing else from this module.
    """

    def installed() -> str:
        try:
            return metadata.version("psolisa")
        except metadata.PackageNotFoundError:
            return "(not installed)"

    wanted = installed()

    def psolisa_convert(task: bytes) -> bytes | str:
        from distributed import get_worker

        worker = f"the worker at {get_worker().address}"
        try:
            from psolisa.batch.task import convert
            from psolisa.native import kernels

            kernels()
        except Exception as error:
            return f"{worker} cannot load PSOlisa ({error})"
        if installed() != wanted:
            return f"{worker} has PSOlisa {installed()}, but this machine has {wanted}"
        return pickle.dumps(convert(pickle.loads(task)))

    return psolisa_convert


async def _within(seconds: float, call: Awaitable[Any]) -> Any:
    """Unlike asyncio.wait_for, this does not wait for Dask to honour a cancellation."""
    done, _ = await asyncio.wait([asyncio.ensure_future(call)], timeout=seconds)
    if not done:
        raise TimeoutError
    return done.pop().result()


class ClusterWorkers:
    def __init__(self, address: str, cores: int | None) -> None:
        self._dask = require("distributed", "cluster", "--scheduler")
        try:
            self._dask.comm.get_address_host_port(address)
        except (ValueError, NotImplementedError):
            raise UsageError(f"scheduler must be like tcp://HOST:8786, not {address!r}") from None
        # Dask logs tracebacks for the failures that are reported here in a line.
        logging.disable()
        warnings.filterwarnings("ignore", module="distributed")
        self._address, self._cores = address, cores
        self._convert = _remote_converter()
        self._client: Any = None
        self._capacity = 0
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._watch = asyncio.run_coroutine_threadsafe(self._connect_and_watch(), self._loop)

    def capacity(self) -> int:
        if self._watch.done():
            self._watch.result()  # It ends only by raising.
        return min(self._capacity, self._cores or self._capacity)

    def threads_for(self, index: int, count: int) -> int:
        return 1  # Dask counts a task as one core.

    def submit(self, task: Task) -> Future[Outcome]:
        return asyncio.run_coroutine_threadsafe(self._run(task), self._loop)

    def close(self) -> None:
        self._watch.cancel()
        with contextlib.suppress(Exception):  # The scheduler drops a vanished client's tasks too.
            asyncio.run_coroutine_threadsafe(self._leave(), self._loop).result(_CLOSE_SECONDS)

    async def _leave(self) -> None:
        if self._client is not None:
            await self._client.close()

    async def _connect_and_watch(self) -> None:
        try:
            client = self._dask.Client(self._address, asynchronous=True, set_as_default=False)
            self._client = await _within(_CONNECT_SECONDS, client)
        except Exception as error:
            detail = "" if isinstance(error, OSError) else f" ({error})"
            raise PsolisaError(
                f"cannot reach a Dask scheduler at {self._address}{detail}. "
                "Check the address, and that `dask scheduler` runs there."
            ) from error
        try:
            await self._follow_workers()
        except PsolisaError:
            raise
        except Exception as error:
            raise self._lost() from error

    async def _follow_workers(self) -> None:
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _NO_WORKERS_SECONDS:
            threads = sum((await _within(_SILENCE_SECONDS, self._client.nthreads())).values())
            if threads and not self._capacity:
                self._check_python(await _within(_SILENCE_SECONDS, self._client.get_versions()))
            self._capacity = _TASKS_PER_THREAD * threads
            if threads:
                last_seen = time.monotonic()
            await asyncio.sleep(_WATCH_SECONDS)
        raise PsolisaError(
            f"the scheduler at {self._address} has had no workers for {_NO_WORKERS_SECONDS} s. "
            f"Start some with `dask worker {self._address}`, and run this again."
        )

    def _check_python(self, versions: dict[str, Any]) -> None:
        """Code that was pickled by one release of Python can crash another."""
        ours = f"{sys.version_info.major}.{sys.version_info.minor}"
        for address, found in {self._address: versions["scheduler"], **versions["workers"]}.items():
            theirs = ".".join(found["host"]["python"].split(".")[:2])
            if theirs != ours:
                raise PsolisaError(
                    f"{address} runs Python {theirs}, but this machine runs {ours}. "
                    "Use the same on the whole cluster."
                )

    async def _run(self, task: Task) -> Outcome:
        try:
            reply = await self._client.submit(self._convert, pickle.dumps(task), pure=False)
        except self._dask.KilledWorker:
            return failure(task, "every worker that tried it died. They may be short of memory")
        except (Exception, asyncio.CancelledError) as error:
            gone = isinstance(error, OSError | CancelledError | asyncio.CancelledError)
            if gone or self._client.status != "running":
                raise self._lost() from error
            return failure(task, f"Dask reported {error!r}")
        if isinstance(reply, str):
            raise PsolisaError(f"{reply}. Install the same version on every worker.")
        outcome: Outcome = pickle.loads(reply)
        return outcome

    def _lost(self) -> PsolisaError:
        return PsolisaError(
            f"lost the scheduler at {self._address}. Finished pictures are kept: "
            "run this again when it is back."
        )
