"""One search, from a problem to a result."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Self

import numpy as np

from psolisa import defaults
from psolisa.backends import open_gpu
from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.native import core_count
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.search.canvas import is_opaque
from psolisa.search.classic import classic
from psolisa.search.climber import Climber, Stage
from psolisa.search.draft import Draft
from psolisa.search.efforts import effort_for
from psolisa.search.problem import Problem
from psolisa.search.progress import Moment, Progress, Result
from psolisa.search.schedule import schedule
from psolisa.search.tactics import tactics_for
from psolisa.search.timed import GRACE, timed

MAX_PSNR = 100.0  # stands for a perfect match, since JSON has no infinity
_REPORT_SECONDS = 0.1


class Search:
    """Iterate over it, inside `with`, for reports. Whatever ends the loop, `result` is valid."""

    def __init__(self, problem: Problem) -> None:
        self._problem, settings = problem, problem.settings
        self._began = problem.began
        self._notes = list(problem.notes)
        effort = effort_for(settings)
        tactics = tactics_for(settings, effort)
        threads = settings.threads or core_count()
        veil = problem.look.veil
        if veil and (problem.blank.background is None or not is_opaque(problem.pixels)):
            veil = 0
        target = Target(problem.pixels, problem.weights, veil)
        with ExitStack() as resources:
            backend = open_gpu(settings.backend, target, self._notes.append, work=_work(settings))
            backend = backend or CpuBackend(target, threads)
            resources.callback(backend.close)
            self._climber = Climber(target, backend, problem.look, effort, tactics, settings.seed)
            self._start()
            self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self._resources.close()

    def __iter__(self) -> Iterator[Progress]:
        """Report the start, every change, and at least ten times a second in between."""
        climber, settings = self._climber, self._problem.settings
        yield self.latest
        if self._should_stop():
            return
        reported = time.perf_counter()
        for fraction in self._stages():
            now = time.perf_counter()
            if settings.time_limit:
                fraction = max(fraction, (now - self._began) / settings.time_limit)
            if self._catch_up(fraction) or now - reported > _REPORT_SECONDS:
                reported = now
                yield self.latest
            if self._should_stop():
                return
        spent = climber.steps >= climber.budget
        if len(climber) < settings.count:
            self._stopped("the iterations ran out" if spent else "no more would help")
        elif settings.iterations and settings.time_limit and not spent:
            self._out_of_time()

    def result(self) -> Result:
        """The latest report as a result. It needs no GPU, so it also works after one has failed."""
        faces = self._problem.faces
        return Result(
            scene=self.latest.scene,
            psnr=self.latest.psnr,
            iterations=self.latest.iteration - self._problem.first_step,
            evaluations=self._climber.evaluations,
            seconds=time.perf_counter() - self._began,
            backend=self._climber.backend.name,
            notes=(*self._notes, *self._shortfall()),
            faces=None if faces is None else tuple(faces),
        )

    def _stages(self) -> Stage:
        climber, settings = self._climber, self._problem.settings
        if settings.classic:
            return classic(climber, settings.count)
        if settings.time_limit:
            return timed(climber, settings, self._began)
        return schedule(climber, settings.count)

    def _start(self) -> None:
        problem, climber = self._problem, self._climber
        climber.budget = problem.settings.iterations or math.inf
        climber.free_background = problem.free_background
        climber.adopt(climber.measure(problem.shapes, problem.blank.background))
        excess = len(climber) - problem.settings.count
        if excess > 0:
            self._notes.append(f"Dropped the scene's {excess:,} least useful {problem.noun}.")
            kept = np.sort(np.argsort(climber.backend.worth(0), kind="stable")[excess:])
            climber.adopt(climber.measure(problem.shapes[kept], problem.blank.background))
        draft = climber.draft
        self._moment = Moment(problem.blank, problem.look, draft, draft, climber.batch)
        self.latest = Progress(problem.first_step, len(climber), self._psnr(draft), 0, self._moment)

    def _catch_up(self, fraction: float) -> bool:
        """Bring `latest` up to date, and say whether anything has happened."""
        climber, latest, before = self._climber, self.latest, self._moment.draft
        draft = climber.fallback or climber.draft
        iteration = self._problem.first_step + climber.steps
        edits, kept = (part[: iteration - latest.iteration] for part in climber.batch)
        if climber.fallback:  # these steps may yet be undone
            kept = np.zeros_like(kept)
        moment = Moment(self._problem.blank, self._problem.look, draft, before, (edits, kept))
        psnr = latest.psnr if draft is before else self._psnr(draft)
        fraction = min(1, max(fraction, latest.fraction))
        self._moment = moment
        self.latest = Progress(iteration, len(draft.shapes), psnr, fraction, moment)
        return draft is not before or iteration != latest.iteration

    def _should_stop(self) -> bool:
        settings = self._problem.settings
        grace = 1 if settings.classic else GRACE
        if settings.target_psnr and self.latest.psnr >= settings.target_psnr:
            self._stopped(f"the target of {settings.target_psnr:g} dB was reached")
        elif (
            settings.time_limit and time.perf_counter() - self._began >= grace * settings.time_limit
        ):
            if settings.iterations or settings.classic or self.latest.triangles < settings.count:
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
        if self.latest.triangles == self._problem.settings.count:
            note += f" More {self._problem.noun} (-n) would come closer."
        return [note]

    def _psnr(self, draft: Draft) -> float:
        return decibels(draft.plain_error / self._problem.look.zoom**2, self._problem.blank)


def _work(settings: Settings) -> float:
    """How much a GPU could save, roughly, in default runs."""
    if settings.classic:  # one swarm at a time leaves it idle
        return 0
    if settings.time_limit:  # its start would eat into the time
        return settings.time_limit / 10
    return effort_for(settings).work * math.pow(settings.count / defaults.TRIANGLES, 0.7)


def decibels(error: float, scene: Scene) -> float:
    """The PSNR that a total squared error means. Alpha counts only where there is no background."""
    values = scene.width * scene.height * (4 if scene.background is None else 3)
    return -10 * math.log10(max(error / values, 10 ** (-MAX_PSNR / 10)))
