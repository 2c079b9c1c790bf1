"""One search, from a problem to a result."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from psolisa import defaults
from psolisa.backends import open_gpu
from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.search.classic import classic
from psolisa.search.climber import Climber, Stage
from psolisa.search.draft import Draft
from psolisa.search.efforts import effort_for
from psolisa.search.problem import Problem
from psolisa.search.progress import Progress, Result, SearchState
from psolisa.search.schedule import schedule
from psolisa.search.timed import GRACE, timed

if TYPE_CHECKING:
    from psolisa.search.mesh.climber import MeshClimber

_REPORT_SECONDS = 0.1


class Search(ExitStack):
    """Iterate over it, inside `with`, for reports. Whatever ends the loop, `result` is valid."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._problem = problem
        self._began, self._notes = problem.picture.began, list(problem.notes)
        self._enough = problem.settings.count - problem.settings.low_poly  # facets come in pairs
        target = problem.target(problem.picture.pixels, problem.weights)
        with ExitStack() as resources:
            self._climber = self._open(target, resources)
            self._start()
            self.push(resources.pop_all())

    def __iter__(self) -> Iterator[Progress]:
        """Report the start, every change, and at least ten times a second in between."""
        climber, settings = self._climber, self._problem.settings
        yield self.latest
        if self._should_stop():
            return
        reported = time.perf_counter()
        for done, best in self._stages():
            now = time.perf_counter()
            if settings.time_limit:
                elapsed = (now - self._began) / settings.time_limit
                done = max(done, elapsed) if settings.classic else elapsed
            if self._catch_up(done, best) or now - reported > _REPORT_SECONDS:
                reported = now
                yield self.latest
            if self._should_stop():
                return
        spent = climber.steps >= climber.budget
        if self.latest.triangles < self._enough:
            self._stopped("the iterations ran out" if spent else "no more would help")
        elif settings.iterations and settings.time_limit and not spent:
            self._out_of_time()

    def run(self, should_stop: Callable[[Progress], object] = lambda _: False) -> Result:
        for progress in self:
            if should_stop(progress):
                break
        return self.result()

    def result(self) -> Result:
        """The latest report as a result. It needs no GPU, so it also works after one has failed."""
        faces, picture = self._problem.faces, self._problem.picture
        return Result(
            scene=self.latest.scene,
            psnr=self.latest.psnr,
            iterations=self.latest.iteration - self._problem.first_step,
            evaluations=self._climber.evaluations,
            seconds=time.perf_counter() - self._began,
            backend=self._climber.backend.name,
            notes=(*self._notes, *self._state.draft.notes, *self._shortfall()),
            faces=None if faces is None else tuple(picture.view.outwards(faces, picture.size)),
        )

    def _open(self, target: Target, resources: ExitStack) -> "Climber | MeshClimber":
        problem, settings = self._problem, self._problem.settings
        threads = settings.threads or core_count()
        if settings.low_poly:
            from psolisa.search.mesh.climber import MeshClimber

            if settings.backend == "cuda":
                self._notes.append("Low-poly runs on the CPU alone.")
            cpu = resources.enter_context(closing(CpuBackend(target, threads)))
            return MeshClimber(problem, target, cpu, problem.resumed)
        backend = open_gpu(
            settings.backend,
            target,
            self._notes.append,
            work=_work(settings),
            shapes=settings.count,
        )
        backend = backend or CpuBackend(target, threads)
        resources.callback(backend.close)
        start, free = (problem.shapes, problem.blank.background), problem.free_background
        return Climber(target, backend, problem.constraints, settings, start, free_background=free)

    def _stages(self) -> Stage:
        climber, settings = self._climber, self._problem.settings
        if not isinstance(climber, Climber):
            from psolisa.search.mesh.stages import mesh_schedule

            return mesh_schedule(climber, settings, self._began)
        if settings.classic:
            return classic(climber, effort_for(settings), settings.count)
        if settings.time_limit:
            return timed(climber, settings.count, self._began, settings.time_limit)
        return schedule(climber, effort_for(settings), settings.count)

    def _start(self) -> None:
        problem, climber = self._problem, self._climber
        if (excess := len(climber) - problem.settings.count) > 0:
            self._notes.append(f"Dropped the scene's {excess:,} least useful {problem.noun}.")
            climber.keep_best(problem.settings.count)
        draft, rounding = climber.draft, problem.constraints.rounding
        self._state = SearchState(problem.blank, rounding, draft, draft, climber.batch)
        psnr = problem.psnr(draft.plain_error)
        self.latest = Progress(problem.first_step, len(climber), psnr, 0, self._state)

    def _catch_up(self, fraction: float, best: Draft | None) -> bool:
        """Bring `latest` up to date, and say whether anything has happened."""
        climber, latest, before = self._climber, self.latest, self._state.draft
        draft = best or climber.draft
        iteration = self._problem.first_step + climber.steps
        edits, kept = (part[: iteration - latest.iteration] for part in climber.batch)
        if best:  # these steps may yet be undone
            kept = np.zeros_like(kept)
        self._state = replace(self._state, draft=draft, before=before, batch=(edits, kept))
        psnr = latest.psnr if draft is before else self._problem.psnr(draft.plain_error)
        fraction = min(1, max(fraction, latest.fraction))
        self.latest = Progress(iteration, len(draft.shapes), psnr, fraction, self._state)
        return draft is not before or iteration != latest.iteration

    def _should_stop(self) -> bool:
        settings = self._problem.settings
        limit = (1 if settings.classic else GRACE) * (settings.time_limit or math.inf)
        if settings.target_psnr and self.latest.psnr >= settings.target_psnr:
            self._stopped(f"the target of {settings.target_psnr:g} dB was reached")
        elif time.perf_counter() - self._began >= limit:
            if settings.iterations or settings.classic or self.latest.triangles < self._enough:
                self._out_of_time()
        else:
            return False
        return True

    def _out_of_time(self) -> None:
        self._stopped(f"the time limit of {self._problem.settings.time_limit:g} s was reached")

    def _stopped(self, why: str) -> None:
        placed, wanted = self.latest.triangles, self._problem.settings.count
        self._notes.append(f"Stopped with {placed:,} of {wanted:,} {self._problem.noun}: {why}.")

    def _shortfall(self) -> list[str]:
        target, psnr = self._problem.settings.target_psnr, self.latest.psnr
        if not target or psnr >= target:
            return []
        note = f"The target of {target:g} dB was not reached: this is {psnr:.2f} dB."
        if self.latest.triangles >= self._enough:
            note += f" More {self._problem.noun} (-n) would come closer."
        return [note]


def _work(settings: Settings) -> float:
    """How much a GPU could save, roughly, in default runs."""
    if settings.classic:  # one swarm at a time leaves it idle
        return 0
    if settings.time_limit:  # its start would eat into the time
        return settings.time_limit / 10
    return effort_for(settings).cost * math.pow(settings.count / defaults.TRIANGLES, 0.7)
