"""Checking that a Dask cluster answers, has our versions, and has workers that take tasks."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable
from types import ModuleType
from typing import Any

from psolisa.errors import PsolisaError

_CONNECT_SECONDS = 4
_NO_WORKERS_SECONDS = 10  # long enough for workers that are starting or restarting
_SILENCE_SECONDS = 30


async def _within(seconds: float, call: Awaitable[Any]) -> Any:
    """Unlike asyncio.wait_for, this does not wait for Dask to honour a cancellation."""
    done, _ = await asyncio.wait([asyncio.ensure_future(call)], timeout=seconds)
    if not done:
        raise TimeoutError
    return done.pop().result()


def _versions(facts: dict[str, Any]) -> dict[str, str]:
    python = ".".join(facts["host"]["python"].split(".")[:2])
    return {"Python": python, "Dask": facts["packages"]["distributed"]}


class ClusterMonitor:
    INTERVAL = 0.5  # seconds

    def __init__(self, dask: ModuleType, address: str) -> None:
        self._dask, self._address = dask, address
        self.client: Any = None
        self.threads = 0  # of the workers that take tasks
        self.stuck: set[str] = set()  # the keys of tasks that wait on a paused worker
        self._checked: set[str] = set()

    async def run(self) -> None:
        """Connect, and watch until there is a PsolisaError to raise."""
        await self._connect()
        last_alive = time.monotonic()
        while True:
            workers = await self.check_workers()
            running = await self._ask_scheduler("ncores_running")
            paused = workers - running.keys()
            busy = await self._any_busy(paused)
            # A worker that joined this moment counts once its versions have been asked for.
            self.threads = sum(running[worker] for worker in workers & running.keys())
            if running or busy:
                last_alive = time.monotonic()
            elif time.monotonic() - last_alive > _NO_WORKERS_SECONDS:
                raise self._all_paused() if paused else self._no_workers()
            await asyncio.sleep(self.INTERVAL)

    async def check_workers(self) -> set[str]:
        """Check the versions of any newcomers, and return the addresses of all."""
        workers = set(await self._ask_scheduler("ncores"))
        answers = await self._ask_workers("versions", workers - self._checked)
        for worker, versions in answers.items():
            self._check(f"the worker at {worker}", versions)
        self._checked = (self._checked & workers) | answers.keys()
        return workers

    def lost(self) -> PsolisaError:
        return PsolisaError(
            f"lost the scheduler at {self._address}. Finished pictures are kept: "
            "run this again when it is back."
        )

    async def _connect(self) -> None:
        try:
            # Ask first, since a client cannot even greet a scheduler of a distant version.
            versions = await _within(_CONNECT_SECONDS, self._scheduler_versions())
            self._check(f"the scheduler at {self._address}", versions)
            client = self._dask.Client(self._address, asynchronous=True, set_as_default=False)
            self.client = await _within(_SILENCE_SECONDS, client)
        except PsolisaError:
            raise
        except Exception as error:
            detail = "" if isinstance(error, OSError) else f" ({error})"
            raise PsolisaError(
                f"cannot reach a Dask scheduler at {self._address}{detail}. "
                "Check the address, and that `dask scheduler` runs there."
            ) from error

    async def _scheduler_versions(self) -> Any:
        security = self._dask.Security().get_connection_args("client")
        async with self._dask.rpc(self._address, connection_args=security) as scheduler:
            return await scheduler.versions()

    def _check(self, who: str, versions: dict[str, Any]) -> None:
        """One Python's pickled code can crash another, and Dask's messages change freely."""
        here = _versions(self._dask.versions.get_versions())
        for name, theirs in _versions(versions).items():
            if theirs != (ours := here[name]):
                raise PsolisaError(
                    f"{who} runs {name} {theirs}, but this machine runs {ours}. "
                    "Use the same on the whole cluster."
                )

    async def _any_busy(self, paused: set[str]) -> bool:
        """Whether any is still at work: a pause stops only the tasks that have not begun."""
        stacks = await self._ask_workers("call_stack", paused)
        held = await self._ask_scheduler("processing") if stacks else {}
        self.stuck = {
            key for worker in stacks for key in held.get(worker, ()) if key not in stacks[worker]
        }
        return any(stacks.values())

    async def _ask_scheduler(self, question: str) -> Any:
        try:
            return await _within(_SILENCE_SECONDS, getattr(self.client.scheduler, question)())
        except Exception as error:
            raise self.lost() from error

    async def _ask_workers(self, question: str, workers: set[str]) -> dict[str, Any]:
        """Dask keeps calling a worker that has just died, so there may be no answers this time."""
        if workers:
            with contextlib.suppress(Exception):
                call = self.client.scheduler.broadcast(
                    msg={"op": question}, workers=list(workers), on_error="ignore"
                )
                return dict(await _within(_CONNECT_SECONDS, call))
        return {}

    def _no_workers(self) -> PsolisaError:
        return PsolisaError(
            f"the scheduler at {self._address} has had no workers for {_NO_WORKERS_SECONDS} s. "
            f"Start some with `dask worker {self._address}`, and run this again."
        )

    def _all_paused(self) -> PsolisaError:
        return PsolisaError(
            f"every worker at {self._address} has been paused for {_NO_WORKERS_SECONDS} s, for "
            "want of memory. Restart them with a higher --memory-limit, and run this again."
        )
