"""The hill climber: it asks swarms for edits, and keeps those that lower the exact error."""

import math
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from psolisa.backends.protocol import Backend
from psolisa.backends.records import EDIT, Floats, Records, Tactics
from psolisa.backends.target import Target
from psolisa.native import kernels
from psolisa.scene.colours import premultiplied
from psolisa.scene.rows import COLUMNS, FREEDOM, KIND, KINDS, kinds_of
from psolisa.search.dice import Dice
from psolisa.search.draft import Draft
from psolisa.search.efforts import Effort
from psolisa.search.look import Look

# A stage pauses after each piece of work to say what share of it is done.
Stage = Iterator[float]

MAX_BATCH = 1024  # keeps the pauses, and so Ctrl-C, well under a second apart
_PRIOR = 3.5  # a kind is tried by this power of its freedom, and by its record
_CURIOSITY = 1.5  # keeps every kind in play, most of all when there are few
LEAST_GAIN = 1e-5  # about one pixel, one 8-bit step closer in one channel


class Climber:
    """What the stages share: the draft they work on, their tools, and their budget of steps."""

    def __init__(
        self,
        target: Target,
        backend: Backend,
        look: Look,
        effort: Effort,
        tactics: Tactics,
        seed: int,
    ) -> None:
        self.target, self.backend = target, backend
        self.look, self.effort, self.tactics = look, effort, tactics
        self.dice = Dice(seed)
        self.free_background = False  # whether polish may recolour it
        self._tries, self._wins = np.zeros((2, len(KINDS)))  # of fresh shapes, for each kind
        self.budget: float = math.inf
        self.held = np.empty((0, 2), np.float32)  # the tips of shapes that polish must not move
        self.deadline = math.inf  # on the clock, for the stage in hand
        self.step_seconds = 0.0  # that a step of the latest polish took
        self.steps = self.evaluations = 0
        self.draft = Draft(np.empty((0, COLUMNS), np.float32), None, math.inf, math.inf)
        # While a stage tries something that may be undone, this is the draft to go back to.
        self.fallback: Draft | None = None
        # The latest batch of steps: an edit for each, and whether it was kept.
        self.batch: tuple[Records, NDArray[np.bool_]] = np.empty(0, EDIT), np.empty(0, bool)

    def __len__(self) -> int:
        return len(self.draft.shapes)

    def allowed(self, steps: int) -> int:
        return int(min(steps, self.budget - self.steps))

    def has_time(self) -> bool:
        return time.perf_counter() < self.deadline

    def show(self, shapes: Floats, background: str | None) -> None:
        colour = premultiplied(background)
        colour[3] += self.target.veil
        self.backend.show(shapes, colour)

    def blanks(self, count: int) -> Records:
        """Edits that ask for fresh shapes, most often of the kinds that have been winning."""
        edits, kinds = np.zeros(count, EDIT), self.look.kinds
        if len(kinds) > 1:
            record = (self._wins[kinds] + 1) / (self._tries[kinds] + 8)
            odds = record * FREEDOM[kinds] ** _PRIOR
            ladder = np.cumsum(odds / odds.sum() + _CURIOSITY / len(kinds) ** 2)
            kinds = kinds[np.searchsorted(ladder, self.dice.shares(count) * ladder[-1])]
            self._tries += np.bincount(kinds, minlength=len(KINDS))
        edits["shape"][:, KIND] = kinds
        return edits

    def measure(self, shapes: Floats, background: str | None) -> Draft:
        """Work out a stack's error. The caller must then adopt a draft, this one or another."""
        self.show(shapes, background)
        error = plain = float(self.backend.errors(0).sum(dtype=np.float64))
        if self.target.weighted:
            plain = float(self.backend.errors(0, weighted=False).sum(dtype=np.float64))
        return Draft(shapes, background, error, plain)

    def adopt(self, draft: Draft) -> None:
        self.draft = draft
        self.show(draft.shapes, draft.background)

    def propose(self, jobs: Records, *, exact: bool = False) -> tuple[Records, Floats]:
        """Run the jobs' swarms. Return their rounded edits, and gains, estimated or exact."""
        jobs["key"] = self.dice.keys(len(jobs))
        found = self.backend.propose(jobs, self.look.style, self.tactics)
        self.evaluations += int(found["evaluations"].sum())
        edits = jobs["start"].copy()
        edits["shape"] = self.look.rounded(found["shape"])
        gains = self.backend.gains(edits)[:, 0].astype(np.float32) if exact else found["gain"]
        return edits, np.where(self.look.allows(edits["shape"]), gains, -np.inf)

    def choose_apart(self, edits: Records, limit: int, eligible: int) -> NDArray[np.int8]:
        """Mark 1 the first edits that share no pixel, and -1 the others that those overlap."""
        old = np.zeros((len(edits), COLUMNS), np.float32)
        swaps = edits["replaces"] == 1
        old[swaps] = self.draft.shapes[edits["depth"][swaps]]
        marks = np.empty(len(edits), np.int8)
        size = self.target.width, self.target.height
        kernels().choose_apart(old, edits["shape"].copy(), eligible, limit, *size, marks)
        return marks

    def attempt(self, edits: Records, *, refusals_count: bool = True) -> NDArray[np.bool_]:
        """Make those of some separate edits that lower the exact error. Each is one step."""
        gains = self.backend.gains(edits)
        kept: NDArray[np.bool_] = (gains[:, 0] > LEAST_GAIN) & self.look.allows(edits["shape"])
        self.batch = (edits, kept) if refusals_count else (edits[kept], kept[kept])
        self.steps += len(self.batch[0])
        if kept.any():
            added = edits["shape"][kept & (edits["replaces"] == 0)]
            self._wins += np.bincount(kinds_of(added), minlength=len(KINDS))
            self.adopt(self.draft.edited(edits[kept], gains[kept].sum(axis=0).tolist()))
        return kept
