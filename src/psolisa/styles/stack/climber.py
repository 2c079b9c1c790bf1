"""The hill climber: it asks swarms for edits, and keeps those that lower the exact error."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.protocol import Backend
from psolisa.backends.records import EDIT, LEAST_GAIN, Floats, Records, SwarmSettings
from psolisa.backends.target import Target
from psolisa.defaults import KINDS
from psolisa.native import kernels
from psolisa.options.settings import Settings
from psolisa.scene.colours import premultiplied
from psolisa.scene.kernel_rows import COLOUR, COLUMNS, KIND, PARAMETERS, kinds_of
from psolisa.scene.pen_order import pen_order, pen_ranks
from psolisa.search.protocols import Climber, Draft
from psolisa.search.rng import Rng
from psolisa.search.swarm_rules import swarm_rules
from psolisa.styles.stack.constraints import ShapeConstraints
from psolisa.styles.stack.current_draft import Finish, StackDraft
from psolisa.styles.stack.efforts import Effort, Swarm, effort_for

MAX_BATCH = 1024  # keeps the pauses, and so Ctrl-C, well under a second apart
_FREEDOM_POWER = 3.5  # a kind's odds are its success rate times this power of its free parameters
_EXPLORATION = 1.5  # keeps every kind in play, most of all when there are few


class StackClimber(Climber):
    draft: StackDraft
    evaluations = 0

    def __init__(
        self,
        target: Target,
        backend: Backend,
        constraints: ShapeConstraints,
        settings: Settings,
        start: tuple[Floats, str | None],
        *,
        free_background: bool = False,
        plain_error: bool = True,
        finish: Finish | None = None,
    ) -> None:
        """`start` is shapes and a background, which polish may recolour if it is free."""
        self.target, self.backend, self.constraints = target, backend, constraints
        self._settings, self.free_background = settings, free_background
        self._finish = finish or Finish()
        self._measures_twice = plain_error and target.weighted
        self._swarm_for = functools.cache(functools.partial(_swarm_settings, settings))
        self.rng = Rng(settings.seed)
        self.budget = settings.iterations or math.inf
        self.steps = 0
        self.seconds_per_polish_step = 0.0
        self._tries, self._wins = np.zeros((2, len(KINDS)))  # of new shapes, for each kind
        # The latest batch of steps: an edit for each, and whether it was kept.
        self.batch: tuple[Records, NDArray[np.bool_]] = np.empty(0, EDIT), np.empty(0, bool)
        self.adopt(self.measure(*start))

    def __len__(self) -> int:
        return len(self.draft.shapes)

    def effort(self, name: str) -> Effort:
        return effort_for(self._settings, name)

    def allowed(self, steps: int) -> int:
        """How many of these steps the budget still allows."""
        return int(min(steps, self.budget - self.steps))

    def load(self, shapes: Floats, background: str | None) -> None:
        colour = premultiplied(background)
        colour[3] += self.target.coverage_penalty
        self.backend.load(shapes, colour)

    def blank_edits(self, count: int) -> Records:
        """Edits that ask for new shapes, most often of the kinds that have been winning."""
        edits, kinds = np.zeros(count, EDIT), self.constraints.kinds
        if len(kinds) > 1:
            success = (self._wins[kinds] + 1) / (self._tries[kinds] + 8)
            odds = success * PARAMETERS[kinds] ** _FREEDOM_POWER
            cumulative = np.cumsum(odds / odds.sum() + _EXPLORATION / len(kinds) ** 2)
            kinds = kinds[np.searchsorted(cumulative, self.rng.uniforms(count) * cumulative[-1])]
            self._tries += np.bincount(kinds, minlength=len(KINDS))
        edits["shape"][:, KIND] = kinds
        return edits

    def measure(self, shapes: Floats, background: str | None) -> StackDraft:
        """Work out a stack's error. The caller must then adopt a draft, this one or another."""
        self.load(shapes, background)
        error = plain = float(self.backend.errors(0).sum(dtype=np.float64))
        if self._measures_twice:
            plain = float(self.backend.errors(0, weighted=False).sum(dtype=np.float64))
        return StackDraft(shapes, background, error, plain, self.constraints.rounding, self._finish)

    def adopt(self, draft: StackDraft) -> None:
        self.draft = draft
        self.load(draft.shapes, draft.background)

    def keep_best(self, count: int) -> None:
        """Drop the least useful shapes until `count` are left."""
        if len(self) > count:
            shapes = most_useful(self.draft.shapes, self.backend.worth(0), count)
            self.adopt(self.measure(shapes, self.draft.background))

    def replay(self, before: Draft, steps: int) -> Callable[[int], Draft]:
        assert isinstance(before, StackDraft)
        edits, kept = self.batch
        return lambda taken: before.edited(edits[:taken][kept[:taken]])

    def propose(self, jobs: Records, effort: Effort, exact: bool = False) -> tuple[Records, Floats]:
        """Run the jobs' swarms. Return their rounded edits, and gains, estimated or exact."""
        jobs["key"], constraints = self.rng.keys(len(jobs)), self.constraints
        found = self.backend.propose(jobs, constraints.shape_rules, self._swarm_for(effort.swarm))
        self.evaluations += int(found["evaluations"].sum())
        edits = jobs["start"].copy()
        edits["shape"] = constraints.rounding.rounded(found["shape"])
        allowed = self._place(edits)
        gains = self.backend.gains(edits)[:, 0].astype(np.float32) if exact else found["gain"]
        return edits, np.where(allowed, gains, -np.inf)

    def choose_disjoint(self, edits: Records, limit: int, eligible: int) -> NDArray[np.int8]:
        """Mark 1 the first edits that share no pixel, and -1 the others that those overlap."""
        old = np.zeros((len(edits), COLUMNS), np.float32)
        swaps = edits["replaces"] == 1
        old[swaps] = self.draft.shapes[edits["depth"][swaps]]
        marks = np.empty(len(edits), np.int8)
        size = self.target.width, self.target.height
        kernels().choose_disjoint(old, edits["shape"], eligible, limit, *size, marks)
        return marks

    def attempt(self, edits: Records, *, refusals_count: bool = True) -> NDArray[np.bool_]:
        """Make those of some separate edits that lower the exact error. Each is one step."""
        allowed = self._place(edits)
        gains = self.backend.gains(edits)
        kept = allowed & (gains[:, 0] > LEAST_GAIN)
        self.batch = (edits, kept) if refusals_count else (edits[kept], kept[kept])
        self.steps += len(self.batch[0])
        if kept.any():
            added = edits["shape"][kept & (edits["replaces"] == 0)]
            self._wins += np.bincount(kinds_of(added), minlength=len(KINDS))
            draft = self.draft.edited(edits[kept], gains[kept].sum(axis=0).tolist())
            if self.constraints.pen_order:  # only new shapes of one depth swap, and they are apart
                draft = replace(draft, shapes=draft.shapes[pen_order(draft.shapes[:, COLOUR])])
            self.adopt(draft)
        return kept

    def _place(self, edits: Records) -> NDArray[np.bool_]:
        """Say which edits keep the constraints. For pens, put each new shape with its colour."""
        allowed = self.constraints.allows(edits["shape"])
        if self.constraints.pen_order:
            stack = pen_ranks(self.draft.shapes[:, COLOUR])
            ranks = pen_ranks(edits["shape"][:, COLOUR])
            swaps = edits["replaces"] == 1
            edits["depth"][~swaps] = np.searchsorted(stack, ranks[~swaps], "right")
            allowed[swaps] &= ranks[swaps] == stack[edits["depth"][swaps]]
        return allowed


def _swarm_settings(settings: Settings, swarm: Swarm) -> SwarmSettings:
    rules = swarm_rules(settings, swarm.particles, swarm.steps)
    if settings.classic:
        return SwarmSettings(rules, published=True)
    return SwarmSettings(rules, swarm.samples, spread=0.125)


def most_useful(shapes: Floats, worth: Floats, count: int) -> Floats:
    """The `count` shapes of most worth, in their order. Of two equals, the lower is dropped."""
    return shapes[np.sort(np.argsort(worth, kind="stable")[len(shapes) - count :])]
