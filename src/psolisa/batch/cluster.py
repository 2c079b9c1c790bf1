"""Workers on a Dask cluster. The client has a thread of its own, so no call here blocks."""

import asyncio
import contextlib
import logging
import pickle
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any

from psolisa import __version__
from psolisa.batch.cluster_monitor import ClusterMonitor
from psolisa.batch.task import Outcome, Task, failure
from psolisa.errors import PsolisaError, UsageError
from psolisa.system.extras import require

_CLOSE_SECONDS = 0.5
_TASKS_PER_THREAD = 2  # one runs while the next travels


def _remote_converter(wanted: str) -> Callable[[bytes], bytes | str]:
    """A function from a pickled task to its pickled outcome, or to why this worker is unfit.

    Being nested, it travels as code: the scheduler needs no PSOlisa, and a worker can say that it
    has none. It must therefore use nothing else from this module.
    """

    def psolisa_convert(task: bytes) -> bytes | str:
        from distributed import get_worker

        worker = f"the worker at {get_worker().address}"
        try:
            # Not pip's record, which goes stale in a checkout and can describe another copy.
            from psolisa import __version__ as found

            if found != wanted:
                return f"{worker} has PSOlisa {found}, but this machine has {wanted}"
            from psolisa.batch.task import convert
            from psolisa.native import kernels

            kernels()
        except Exception as error:
            return f"{worker} cannot load PSOlisa ({error})"
        return pickle.dumps(convert(pickle.loads(task)))

    return psolisa_convert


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
        self._cores = cores
        self._convert = _remote_converter(__version__)
        self._solo = asyncio.Lock()  # held while a task runs alone
        self._attempts: set[asyncio.Task[Any]] = set()
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._monitor = ClusterMonitor(self._dask, address)
        self._monitoring = asyncio.run_coroutine_threadsafe(self._monitor.run(), self._loop)

    def capacity(self) -> int:
        if self._monitoring.done():
            self._monitoring.result()  # It ends only by raising.
        capacity = _TASKS_PER_THREAD * self._monitor.threads
        return min(capacity, self._cores or capacity)

    def threads_for(self, index: int, count: int) -> int:
        return 1  # Dask counts a task as one core.

    def submit(self, task: Task) -> Future[Outcome]:
        return asyncio.run_coroutine_threadsafe(self._run(task), self._loop)

    def close(self) -> None:
        self._monitoring.cancel()
        with contextlib.suppress(Exception):  # The scheduler drops a vanished client's tasks too.
            asyncio.run_coroutine_threadsafe(self._leave(), self._loop).result(_CLOSE_SECONDS)

    async def _leave(self) -> None:
        if self._monitor.client is not None:
            await self._monitor.client.close()

    async def _run(self, task: Task) -> Outcome:
        async with self._solo:
            attempt = asyncio.create_task(self._attempt(task))
            self._attempts.add(attempt)
            attempt.add_done_callback(self._attempts.discard)
        if (outcome := await attempt) is None:
            # Dask blames every task that a dead worker held, even those that were only waiting.
            async with self._solo:
                if self._attempts:
                    await asyncio.wait(self._attempts)
                outcome = await self._attempt(task)
        why = "every worker that tried it died, even with no other picture. It may need more memory"
        return outcome or failure(task, why)

    async def _attempt(self, task: Task) -> Outcome | None:
        """None if the workers that held the task died."""
        try:
            reply = await self._reply(task)
        except (Exception, asyncio.CancelledError) as error:
            gone = isinstance(error, OSError | CancelledError | asyncio.CancelledError)
            if gone or self._monitor.client.status != "running":
                raise self._monitor.lost() from error
            await self._monitor.check_workers()  # A newcomer may be at fault, and not the picture.
            if isinstance(error, self._dask.KilledWorker):
                return None
            return failure(task, f"Dask reported {error!r}")
        if isinstance(reply, str):
            raise PsolisaError(f"{reply}. Install the same version on every worker.")
        outcome: Outcome = pickle.loads(reply)
        return outcome

    async def _reply(self, task: Task) -> Any:
        """Dask leaves a task waiting on a paused worker, so take it back and send it again."""
        while True:
            future = self._monitor.client.submit(self._convert, pickle.dumps(task), pure=False)
            reply = asyncio.ensure_future(future)
            while future.key not in self._monitor.stuck:
                if (await asyncio.wait([reply], timeout=self._monitor.INTERVAL))[0]:
                    return reply.result()
            reply.cancel()
            await self._monitor.client.cancel(future)
