"""All the pens of a drawing: working them together, scoring them, and keeping within the limits."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

import numpy as np

from psolisa.backends.records import Floats
from psolisa.boxes import Size
from psolisa.picture.plane_filters import ramp
from psolisa.scene.colours import from_hex
from psolisa.scene.model import SceneData, all_shapes
from psolisa.scene.plotting import LIFT_SECONDS, millimetres_per_unit, plot_of_pens
from psolisa.scene.shapes import Shapes
from psolisa.search.problem import Problem
from psolisa.search.protocols import Climber, Draft
from psolisa.search.rng import Rng
from psolisa.search.swarm_rules import swarm_rules
from psolisa.styles.ink.current_draft import InkDraft
from psolisa.styles.ink.grid import Grid
from psolisa.styles.ink.inks import Inks
from psolisa.styles.ink.mark_limits import MarkLimits
from psolisa.styles.ink.pen import Pen
from psolisa.styles.ink.plane_maths import blurred, grey_of, resized
from psolisa.styles.ink.stroke_directions import Flow
from psolisa.styles.ink.strokes_and_dots import EFFORTS, TOOLS
from psolisa.styles.ink.tone import Tone, weights_of

_SCORE_BLUR = 1.5  # pen widths
_SAMPLE = 48, 48  # cells, from which to guess how much ink there will be


class InkClimber(Climber):
    """A step is one more mark."""

    draft: InkDraft
    steps = 0

    def __init__(
        self, problem: Problem, inks: Inks, grid: Grid, weights: Floats | None, pool: Executor
    ) -> None:
        settings, self._problem = problem.settings, problem
        self._inks, self._grid, self._pool = inks, grid, pool
        self.tool, self.effort = TOOLS[settings.kinds[0]], EFFORTS[settings.effort]
        pixels, cells = problem.picture.pixels, grid.size[0] * grid.size[1]
        ink = sum(float(each.mean(dtype=float)) for each in self._read(pixels, _SAMPLE)[1]) * cells
        self.limits = MarkLimits.of(
            problem, ink / self.tool.ink_per_mark, self.tool.seconds_per_mark
        )
        grid.coarsen(self.limits.spread)
        self._aim, coverages = self._read(pixels, grid.size)
        focus = _focus(problem, weights, grid)
        style = self.tool.heightening
        self._tones = [
            Tone(each, focus, style if place == inks.strongest else style.for_tints)
            for place, each in enumerate(coverages)
        ]
        self._pens = self._new_pens(coverages, focus)
        self.strength = 0.0
        if problem.resumed is not None:
            self._load(problem.resumed)
        self.resumed_count = len(self)
        self.measure()

    def __len__(self) -> int:
        return sum(map(len, self._pens))

    @property
    def evaluations(self) -> int:
        return sum(pen.evaluations for pen in self._pens)

    def aim(self, strength: float) -> None:
        if strength != self.strength:
            self.strength = strength
            list(self._pool.map(Pen.want, self._pens, (tone.at(strength) for tone in self._tones)))

    def each_pen(self, work: Callable[[Pen], Iterator[None]]) -> Iterator[None]:
        """The pens share nothing, so they can work at once. This pauses whenever they all do."""
        busy = list(map(work, self._pens))
        while busy:
            states = self._pool.map(lambda each: next(each, "done"), busy)
            busy = [each for each, state in zip(busy, list(states), strict=True) if state is None]
            yield

    def plot_seconds(self, pens: list[Shapes] | None = None) -> float:
        scale = millimetres_per_unit(self._problem.blank)
        return plot_of_pens(pens or self._shapes(), scale).seconds

    def keep_best(self, count: int) -> None:
        self.trim(count)
        self.measure()

    def clear(self) -> None:
        self.trim(0)
        self.strength = 0

    def trim(self, count: int, seconds: float = math.inf) -> None:
        """Drop the least useful marks, until there are so many and they plot in this time."""
        timed = seconds < math.inf and self.plot_seconds() > seconds
        if len(self) <= count and not timed:
            return
        worths = [pen.worths() * self._inks.contrast(k) for k, pen in enumerate(self._pens)]
        ranks = np.argsort(np.argsort(-np.concatenate(worths), kind="stable"))
        ranked = np.split(ranks, np.cumsum([len(each) for each in worths])[:-1])
        count, pens = min(count, len(self), int(min(seconds / LIFT_SECONDS, 1e9))), self._shapes()
        while timed and count:
            taken = self.plot_seconds(
                [each[at < count] for each, at in zip(pens, ranked, strict=True)]
            )
            if taken <= seconds:
                break
            count = min(count - 1, int(count * seconds / taken))
        for pen, at in zip(self._pens, ranked, strict=True):
            pen.keep(at < count)

    def measure(self, *notes: str) -> None:
        """Bring the draft up to date."""
        drawn = self._inks.mixed(pen.coverage() * self._grid.filled for pen in self._pens)
        mirrored = (np.pad(a - b, 6, "symmetric") for a, b in zip(drawn, self._aim, strict=True))
        errors = [blurred(each, _SCORE_BLUR)[6:-6, 6:-6] for each in mirrored]
        mean = sum(float((each * each).mean(dtype=float)) for each in errors) / 3
        error = self._problem.total_error(mean)
        self.draft = InkDraft(tuple(self._shapes()), error, self.strength, notes)
        self.steps = max(self.steps, len(self) - self.resumed_count)

    def replay(self, before: Draft, steps: int) -> Callable[[int], Draft]:
        draft = self.draft
        return lambda taken: draft.first(len(draft) - steps + taken) if taken else before

    def _read(self, pixels: Floats, size: Size) -> tuple[list[Floats], list[Floats]]:
        """The colour to aim at, and each pen's share of the paper."""
        *picture, alpha = (resized(pixels[..., k], size).clip(0, 1) for k in range(4))
        picture = [np.minimum(each / np.maximum(alpha, 1e-3), 1) for each in picture]
        coverages = [alpha * each for each in self._inks.separated(picture)]
        return self._inks.aim(picture, alpha), coverages

    def _shapes(self) -> list[Shapes]:
        pairs = zip(self._pens, self._inks.pens, strict=True)
        return [self._grid.shapes(pen.marks(), colour) for pen, colour in pairs]

    def _new_pens(self, coverages: list[Floats], focus: Floats) -> list[Pen]:
        settings, tool = self._problem.settings, self.tool
        rules = tool.rules._replace(lift=tool.rules.lift * self.limits.lift)
        flow = Flow(grey_of(self._aim), focus)
        swarm, pens = swarm_rules(settings, self.effort.particles, self.effort.steps), []
        for place, key in enumerate(Rng(settings.seed).keys(len(coverages)).tolist()):
            x, y = flow.for_pen(len(coverages) - 1 - place, coverages[place])
            weights = weights_of(coverages[place], focus, strokes=bool(tool.rules.arc))
            pens.append(Pen((tool.straying * x, tool.straying * y), weights, rules, swarm, key))
        return pens

    def _load(self, scene: SceneData) -> None:
        """Each mark goes to the pen that is nearest to its colour."""
        blank = self._problem.blank
        shapes = all_shapes(scene).scaled(blank.width / scene.width, blank.height / scene.height)
        apart = [((shapes.colours - from_hex(pen)) ** 2).sum(axis=1) for pen in self._inks.pens]
        for place, pen in enumerate(self._pens):
            pen.load(self._grid.marks(shapes[np.argmin(apart, axis=0) == place]))
        saved = scene.style_data.get("strength") if isinstance(scene.style_data, dict) else None
        self.aim(saved if isinstance(saved, float) and 0 < saved < 1 else 1)


def _focus(problem: Problem, weights: Floats | None, grid: Grid) -> Floats:
    """1 on faces and boxes, and 0 elsewhere. The black of a mask is a little less."""
    if problem.mask is not None:
        return np.asarray(1.3 * resized(problem.mask, grid.size).clip(0, 1) - 0.3)
    if weights is None or not np.ptp(weights):
        return np.zeros(grid.size[::-1], np.float32)
    low, high = float(weights.min()), float(weights.max())
    return ramp(resized(weights, grid.size), low, low + 0.3 * (high - low))
