"""One batch: plan it, keep the workers fed, and save what they return."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from psolisa.batch import database, local
from psolisa.batch.ledger import Ledger
from psolisa.batch.local import LocalWorkers
from psolisa.batch.plan import Plan, Planned
from psolisa.batch.report import Report
from psolisa.batch.task import BatchOptions, Outcome, Task, Workers, digest
from psolisa.errors import PsolisaError
from psolisa.export.write_log import WriteLog
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.picture import load_mask
from psolisa.search.working_picture import seeks_subject
from psolisa.system.files import read_bytes

_POLL_SECONDS = 0.1


class _Submitted(NamedTuple):
    planned: Planned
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
    options = BatchOptions(settings, None if mask is None else read_bytes(mask), extensions)
    if options.mask is not None:
        load_mask(options.mask, 1, 1)  # Refuse a bad one now, not for every picture.
    if seeks_subject(settings) and scheduler is None:  # a cluster's workers fetch their own
        from psolisa.picture.subject.network import check_ready

        check_ready()
    with (
        closing(_open_workers(scheduler, settings)) as workers,
        database.opened(folder, report.say) as records,
    ):
        ledger = Ledger(records, folder, options)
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
        for done in _Dispatcher(workers, options, ledger, report).run(plan):
            show(done / len(plan), f"{done:,} of {len(plan):,} pictures")
            if interrupted():
                return


def _open_workers(scheduler: str | None, settings: Settings) -> Workers:
    if scheduler is None:
        cores = settings.threads or core_count()
        if settings.backend == "cuda":  # a GPU that cannot be used is refused now, and only once
            from psolisa.backends.cuda.subprocess_check import check_apart

            cores = min(cores, 1 if check_apart().exclusive else local.MAX_GPU_WORKERS)
        return LocalWorkers(cores)
    from psolisa.batch.cluster import ClusterWorkers

    return ClusterWorkers(scheduler, settings.threads)


class _Dispatcher:
    def __init__(self, pool: Workers, options: BatchOptions, ledger: Ledger, log: Report) -> None:
        self._workers, self._options, self._ledger, self._report = pool, options, ledger, log
        self._running: dict[Future[Outcome], _Submitted] = {}
        self._started = 0

    def run(self, plan: Plan) -> Iterator[int]:
        """Yield how many are done, ten times a second or more, whenever nothing is unsaved."""
        pending = iter(plan)
        while self._started < len(plan) or self._running:
            finished = {
                done: self._running.pop(done) for done in list(self._running) if done.done()
            }
            try:
                self._launch(pending, len(plan))  # first, so that no worker waits for the disk
            finally:
                self._save(finished)
            yield self._started - len(self._running)
            if self._running:
                wait(self._running, _POLL_SECONDS, FIRST_COMPLETED)
            elif self._started < len(plan):  # a cluster with no workers yet
                time.sleep(_POLL_SECONDS)

    def _launch(self, pending: Iterator[Planned], count: int) -> None:
        free = self._workers.capacity() - sum(each.threads for each in self._running.values())
        while self._started < count:
            threads = self._workers.threads_for(self._started, count)
            if threads > free:
                return
            planned = next(pending)
            self._started += 1
            try:
                picture = read_bytes(planned.path)
            except PsolisaError as error:
                self._report.fail(str(error))
                continue
            future = self._workers.submit(Task(str(planned.path), picture, self._options, threads))
            self._running[future] = _Submitted(planned, digest(picture), threads)
            free -= threads

    def _save(self, finished: dict[Future[Outcome], _Submitted]) -> None:
        """Save every outcome in hand before raising a failure that came with them."""
        for future in sorted(finished, key=lambda future: future.exception() is not None):
            outcome, submitted = future.result(), finished[future]
            if outcome.error is not None:
                self._report.fail(outcome.error)
                continue
            log = WriteLog()
            with log.attempt():
                self._ledger.save(submitted.planned.name, submitted.content, outcome.files, log)
            if not log.written:
                log.rescue(outcome.scene)
            if log.failures:
                self._report.fail(str(log.failures[0]))
            else:
                self._report.converted += 1
            for note in (*outcome.notes, *log.notes):
                self._report.say(f"{submitted.planned.path}: {note}")
