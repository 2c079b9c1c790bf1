"""Searches in the background, one at a time, each for as long as somebody watches it."""

import asyncio
import itertools
import time
from collections.abc import AsyncIterator
from concurrent.futures import Future, ThreadPoolExecutor

from psolisa.errors import PsolisaError
from psolisa.scene import Scene
from psolisa.search.progress import Progress
from psolisa.studio.drawing import run_search
from psolisa.studio.gallery import Gallery
from psolisa.studio.messages import message
from psolisa.studio.request import RunRequest
from psolisa.studio.result import RunResult
from psolisa.studio.upload import Upload

# Seconds between messages. Drawing one takes the browser time from the cores that are searching.
_PAUSE, _PAUSE_PER_SHAPE = 0.14, 5e-5
_POLL = 0.01  # seconds between looks at a search


class Run:
    """Only the latest report is held, so a slow page slows nothing and fills no memory."""

    outcome: "Future[tuple[RunResult, Scene]]"

    def __init__(self, number: int) -> None:
        self.number = number
        self.stopped = self.abandoned = False
        self._latest: Progress | None = None

    def watch(self, progress: Progress) -> bool:
        self._latest = progress
        return self.stopped or self.abandoned

    async def messages(self, queued: bool, layers: bool) -> AsyncIterator[bytes]:
        """The progress, with the shapes whenever they have changed, and then the outcome."""
        yield message({"run": self.number, "queued": queued})
        shown, due = None, 0.0
        while not self.outcome.done():
            latest = self._latest
            if latest is not None and latest.triangles and time.monotonic() >= due:
                state = latest.triangles, latest.psnr
                head = {"psnr": latest.psnr, "fraction": latest.fraction}
                yield message(head, None if state == shown else latest.scene, layers)
                shown, due = state, time.monotonic() + _PAUSE + _PAUSE_PER_SHAPE * latest.triangles
            await asyncio.sleep(_POLL)
        try:
            result, scene = self.outcome.result()
        except PsolisaError as error:
            yield message({"error": str(error)})
        except MemoryError:
            yield message({"error": "out of memory. Try a smaller --size."})
        else:
            yield message({"work": result.summary}, scene, layers)


class Runs:
    def __init__(self, gallery: Gallery) -> None:
        self._gallery = gallery
        self._searcher = ThreadPoolExecutor(1, "psolisa-search")  # a search uses every core
        self._numbers = itertools.count(1)
        self._open: dict[int, Run] = {}

    def __len__(self) -> int:
        """How many are searching or waiting to."""
        return len(self._open)

    @property
    def busy(self) -> bool:
        return any(not run.abandoned for run in list(self._open.values()))

    def start(self, picture: Upload, asked: RunRequest, start: RunResult | None) -> Run:
        run = Run(next(self._numbers))

        def search() -> tuple[RunResult, Scene]:
            result, scene = run_search(picture, asked, start, run.watch)
            return result if run.abandoned else self._gallery.add_result(result), scene

        self._open[run.number] = run
        run.outcome = self._searcher.submit(search)
        number = run.number  # a callback that held the run would make a cycle, and keep its scenes
        run.outcome.add_done_callback(lambda _: self._open.pop(number))
        return run

    def stop(self, number: int) -> None:
        """End a run, and keep what it has."""
        if run := self._open.get(number):
            run.stopped = True

    def abandon(self, run: Run) -> None:
        run.abandoned = True
        run.outcome.cancel()

    def close(self) -> None:
        for run in list(self._open.values()):
            self.abandon(run)
        self._searcher.shutdown(wait=False)
