"""One search, from a problem to a result."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack

from psolisa.search.budgets import GRACE
from psolisa.search.progress import Progress, Result, SearchState
from psolisa.search.protocols import Draft, Style

_REPORT_SECONDS = 0.1


class Search(ExitStack):
    """Iterate over it, inside `with`, for reports. Whatever ends the loop, `result` is valid."""

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style, self._problem, self._notes = style, style.problem, style.notes
        self._began = style.problem.picture.began
        settings = style.problem.settings
        self._enough = 0 if settings.style.ink else settings.count - (style.shapes_per_step - 1)
        self._placed_late = False
        with ExitStack() as resources:
            self._climber, self._stages = style.start(resources)
            self._start()
            self.push(resources.pop_all())

    def __iter__(self) -> Iterator[Progress]:
        """Report the start, every change, and at least ten times a second in between."""
        climber, settings = self._climber, self._problem.settings
        yield self.latest
        if self._should_stop():
            return
        reported = time.perf_counter()
        for done, best in self._stages:
            now = time.perf_counter()
            if settings.time_limit:
                elapsed = (now - self._began) / settings.time_limit
                done = max(done, elapsed) if settings.classic else elapsed
            if self._catch_up(done, best) or now - reported > _REPORT_SECONDS:
                reported = now
                yield self.latest
            if self._should_stop():
                return
        spent = climber.steps >= (settings.iterations or math.inf)
        if self.latest.triangles < self._enough:
            self._stopped("the iterations ran out" if spent else "no more would help")
        elif self._enough and settings.iterations and settings.time_limit and not spent:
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
            backend=self._style.backend_name,
            notes=(*self._notes, *self._state.draft.notes, *self._missed_target()),
            faces=None if faces is None else tuple(picture.view.outwards(faces, picture.size)),
        )

    def _start(self) -> None:
        problem, climber = self._problem, self._climber
        if (excess := len(climber.draft) - problem.settings.count) > 0:
            self._notes.append(f"Dropped the scene's {excess:,} least useful {problem.noun}.")
            climber.keep_best(problem.settings.count)
        self._state = SearchState(problem.blank, draft := climber.draft)
        psnr = problem.psnr(draft.plain_error)
        self.latest = Progress(problem.first_step, len(draft), psnr, 0, self._state)

    def _catch_up(self, fraction: float, best: Draft | None) -> bool:
        """Bring `latest` up to date, and say whether anything has happened."""
        climber, latest, before = self._climber, self.latest, self._state.draft
        iteration = self._problem.first_step + climber.steps
        draft, steps = climber.draft if best is None else best, iteration - latest.iteration
        # Beside a `best`, the latest steps may yet be undone.
        replay = climber.replay(before, steps) if best is None else lambda taken: before
        self._state = SearchState(self._problem.blank, draft, steps, replay)
        psnr = latest.psnr if draft is before else self._problem.psnr(draft.plain_error)
        fraction = min(1, max(fraction, latest.fraction))
        self.latest = Progress(iteration, len(draft), psnr, fraction, self._state)
        return draft is not before or steps > 0

    def _should_stop(self) -> bool:
        settings = self._problem.settings
        limit = (1 if settings.classic else GRACE) * (settings.time_limit or math.inf)
        if settings.target_psnr and self.latest.psnr >= settings.target_psnr:
            self._stopped(f"the target of {settings.target_psnr:g} dB was reached")
        elif (
            settings.style.ink and not self.latest.triangles
        ) or time.perf_counter() - self._began < limit:  # its first round is always drawn
            return False
        elif self.latest.triangles < self._enough and not settings.classic:
            self._placed_late = True  # every shape is placed, however long that takes
            return False
        elif settings.iterations or settings.classic or settings.style.ink:
            self._out_of_time()
        elif self._placed_late:
            self._notes.append(
                f"Placing the {self._problem.noun} took more than the time limit of "
                f"{settings.time_limit:g} s, so they were not improved."
            )
        return True

    def _out_of_time(self) -> None:
        self._stopped(f"the time limit of {self._problem.settings.time_limit:g} s was reached")

    def _stopped(self, why: str) -> None:
        placed, settings = self.latest.triangles, self._problem.settings
        wanted = "" if settings.style.ink else f" of {settings.count:,}"
        self._notes.append(f"Stopped with {placed:,}{wanted} {self._problem.noun}: {why}.")

    def _missed_target(self) -> list[str]:
        target, psnr = self._problem.settings.target_psnr, self.latest.psnr
        if not target or psnr >= target:
            return []
        note = f"The target of {target:g} dB was not reached: this is {psnr:.2f} dB."
        if self.latest.triangles >= (self._enough or self._problem.settings.count):
            note += f" More {self._problem.noun} (-n) would come closer."
        return [note]
