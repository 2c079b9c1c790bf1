"""One batch: plan it, keep the workers fed, and save what they return."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from psolisa.batch import database
from psolisa.batch.ledger import Ledger, read
from psolisa.batch.plan import Job, Plan
from psolisa.batch.report import Report
from psolisa.batch.task import Outcome, Recipe, Task, Workers, digest
from psolisa.errors import PsolisaError
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.picture import load_mask

_POLL_SECONDS = 0.1


class _Flight(NamedTuple):
    job: Job
    content: bytes  # the digest of what was sent, since the file may change meanwhile
    threads: int


def run_batch(
    paths: Sequence[Path],
    folder: Path,
    settings: Settings,
    *,
    mask: Path | None,
    extensions: tuple[str, ...],
    scheduler: str | None,
    report: Report,
    show: Callable[[float, str], None],
    interrupted: Callable[[], bool],
) -> None:
    """A bad picture goes into `report`. Only what stops them all is raised."""
    recipe = Recipe(settings, None if mask is None else read(mask), extensions)
    if recipe.mask is not None:
        load_mask(recipe.mask, 1, 1)  # Refuse a bad one now, not for every picture.
    if scheduler is None and settings.backend == "cuda":
        from psolisa.backends.cuda.selfcheck import self_check

        self_check()  # Likewise a GPU that cannot be used.
    with (
        closing(_open_workers(scheduler, settings)) as workers,
        database.opened(folder, report.say) as records,
    ):
        ledger = Ledger(records, folder, recipe)
        if mask is not None:
            ledger.protect(mask)
        plan = Plan(records, ledger, report)
        for status in plan.make(paths):
            show(0, status)
            if interrupted():
                return
        videos = plan.about_videos()
        if not (plan or report.skipped or report.errors):
            where = paths[0] if len(paths) == 1 else "any of those paths"
            raise PsolisaError(f"found no pictures in {where}" + (videos and f". {videos}"))
        if videos:
            report.say(videos)
        for done in _Dispatcher(workers, recipe, ledger, report).run(plan):
            show(done / len(plan), f"{done:,} of {len(plan):,} pictures")
            if interrupted():
                return


def _open_workers(scheduler: str | None, settings: Settings) -> Workers:
    if scheduler is None:
        from psolisa.batch.local import MAX_GPU_WORKERS, LocalWorkers

        cores = settings.threads or core_count()
        return LocalWorkers(min(cores, MAX_GPU_WORKERS) if settings.backend == "cuda" else cores)
    from psolisa.batch.cluster import ClusterWorkers

    return ClusterWorkers(scheduler, settings.threads)


class _Dispatcher:
    def __init__(self, workers: Workers, recipe: Recipe, ledger: Ledger, report: Report) -> None:
        self._workers, self._recipe, self._ledger, self._report = workers, recipe, ledger, report
        self._flying: dict[Future[Outcome], _Flight] = {}
        self._started = 0

    def run(self, plan: Plan) -> Iterator[int]:
        """Yield how many are done, ten times a second or more, whenever nothing is unsaved."""
        jobs = iter(plan)
        while self._started < len(plan) or self._flying:
            landed = {done: self._flying.pop(done) for done in list(self._flying) if done.done()}
            try:
                self._launch(jobs, len(plan))  # first, so that no worker waits for the disk
            finally:
                self._save(landed)
            yield self._started - len(self._flying)
            if self._flying:
                wait(self._flying, _POLL_SECONDS, FIRST_COMPLETED)
            elif self._started < len(plan):  # a cluster with no workers yet
                time.sleep(_POLL_SECONDS)

    def _launch(self, jobs: Iterator[Job], count: int) -> None:
        free = self._workers.capacity() - sum(flight.threads for flight in self._flying.values())
        while self._started < count:
            threads = self._workers.threads_for(self._started, count)
            if threads > free:
                return
            job = next(jobs)
            self._started += 1
            try:
                picture = read(job.path)
            except PsolisaError as error:
                self._report.fail(str(error))
                continue
            future = self._workers.submit(Task(str(job.path), picture, self._recipe, threads))
            self._flying[future] = _Flight(job, digest(picture), threads)
            free -= threads

    def _save(self, landed: dict[Future[Outcome], _Flight]) -> None:
        """Save every outcome in hand before raising a failure that came with them."""
        for future in sorted(landed, key=lambda future: future.exception() is not None):
            outcome, flight = future.result(), landed[future]
            if outcome.error is not None:
                self._report.fail(outcome.error)
                continue
            try:
                self._ledger.save(flight.job.name, flight.content, outcome.files)
            except PsolisaError as error:
                self._report.fail(str(error))
                continue
            self._report.converted += 1
            for note in outcome.notes:
                self._report.say(f"{flight.job.path}: {note}")
