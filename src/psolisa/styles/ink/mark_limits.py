"""What -n, --iterations and --plot-time allow, beside what a whole drawing would take."""

import math
from typing import NamedTuple, Self

from psolisa.limits import MAX_MARKS
from psolisa.search.problem import Problem

# A share of a whole drawing's marks. With fewer, only its darkest parts would get any.
_LIGHTEST = 0.25


class MarkLimits(NamedTuple):
    marks: int
    seconds: float
    share: float  # of a whole drawing's marks that they allow, roughly

    @classmethod
    def of(cls, problem: Problem, whole: float, seconds_per_mark: float) -> Self:
        settings = problem.settings
        seconds = 60 * (settings.plot_time or math.inf)
        marks = min(settings.count, len(problem.resumed or ()) + (settings.iterations or MAX_MARKS))
        return cls(marks, seconds, min(min(marks, seconds / seconds_per_mark) / (whole + 1), 1))

    @property
    def spread(self) -> float:
        """How many times further apart the marks must lie, to reach all of the picture."""
        return math.sqrt(max(_LIGHTEST / self.share, 1))

    @property
    def lift(self) -> float:
        """How many times as much a mark must gain, so that few are spent on specks."""
        return min(1 / self.share, 3)
