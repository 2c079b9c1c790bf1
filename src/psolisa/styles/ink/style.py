"""Sketch and stipple, as a style."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from psolisa.errors import UsageError
from psolisa.native import core_count
from psolisa.scene.colours import from_hex
from psolisa.scene.ink import BLACK, WHITE, is_opaque, paper_for
from psolisa.search.budgets import pen_width
from psolisa.search.problem import Problem
from psolisa.search.protocols import Stage, Style
from psolisa.styles.ink.climber import InkClimber
from psolisa.styles.ink.grid import Grid
from psolisa.styles.ink.inks import Inks
from psolisa.styles.ink.schedule import schedule
from psolisa.styles.ink.strokes_and_dots import TOOLS

_MID_GREY = "#737373"  # on darker paper, the usual pen is white
_LEAST_CONTRAST = 0.04


class InkStyle(Style):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        settings, blank = problem.settings, problem.blank
        self._grid = Grid(blank, problem.output_size, pen_width(settings), settings.kinds[0])
        self._inks = self._usable_inks(blank.background or paper_for(problem.palette))

    def start(self, resources: ExitStack) -> tuple[InkClimber, Stage]:
        problem, settings = self.problem, self.problem.settings
        if settings.backend == "cuda":
            self.notes.append("A pen drawing runs on the CPU alone.")
        pool = resources.enter_context(ThreadPoolExecutor(settings.threads or core_count()))
        weights = self.weights(problem.faces or [])
        climber = InkClimber(problem, self._inks, self._grid, weights, pool)
        return climber, schedule(climber, settings, problem.picture.began)

    def _usable_inks(self, paper: str) -> Inks:
        pens = self.problem.palette or [WHITE if is_opaque(_MID_GREY, paper) else BLACK]
        unseen = [p for p in pens if abs(from_hex(p) - from_hex(paper)).max() < _LEAST_CONTRAST]
        if len(unseen) == len(pens):
            raise UsageError(
                f"a pen of {pens[0]} would not show on paper of {paper}. Change the palette or the "
                "background."
            )
        self.notes += [f"Left out the pen {pen}, which is the paper's colour." for pen in unseen]
        palest = TOOLS[self.problem.settings.kinds[0]].palest
        return Inks([pen for pen in pens if pen not in unseen], paper, palest)
