"""The hill climber's moves on a mesh."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from psolisa import defaults
from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import LEAST_GAIN, Floats
from psolisa.backends.target import Target
from psolisa.scene import Scene
from psolisa.scene.shapes import Shapes
from psolisa.search.problem import Problem
from psolisa.search.protocols import Climber
from psolisa.search.rng import Rng
from psolisa.search.swarm_rules import swarm_rules
from psolisa.search.tiling import Judge, TileRules, filled
from psolisa.styles.mesh import edits, start
from psolisa.styles.mesh.current_draft import MeshDraft
from psolisa.styles.mesh.edits import Edits
from psolisa.styles.mesh.efforts import MESH_EFFORTS
from psolisa.styles.mesh.fitness import FOLDED, STRICT, Fitness, costs
from psolisa.styles.mesh.mesh import Indices, Mesh

if TYPE_CHECKING:
    from psolisa.search.motion_mask import MotionMask

Changes = NDArray[np.float64]  # in cost, for each edit. Infinite if it cannot be made.

_BREAKS_A_LIMIT = 0.01 * STRICT  # the least that an edit then costs
_SHORT_EDGE = 1.0  # of a vertex's mean. Collapsing a longer one is seldom best.
_SHORTLIST = 4  # collapses that get a swarm, for each facet that is to go
_SHORTLIST_REACH = 0.35
_PIXEL_ERROR = 1e-6  # charged for a facet's area, so that flat parts are divided evenly
_HIDDEN_GAIN = 0.02  # share of a facet's error that later splits may gain, where this one does not
_LEAST_MOBILITY = 0.1  # of a facet's corners. With less, it counts as still


class MeshClimber(Climber):
    """Works on `mesh`, which may have too many facets for a while. `draft` is the one to show."""

    draft: MeshDraft
    catching_up = False  # in a video, with something that has just appeared

    def __init__(
        self,
        problem: Problem,
        target: Target,
        backend: CpuBackend,
        resumed: Scene | None,
        *,
        seed: int | None = None,
        motion: "MotionMask | None" = None,
        measurer: CpuBackend | None = None,
    ) -> None:
        """`measurer` holds the picture as it is seen, if `backend` holds it with no background."""
        settings, blank = problem.settings, problem.blank
        if resumed is not None:  # scaling its facets could fold them
            blank = replace(blank, width=resumed.width, height=resumed.height)
        self._blank, self._units = blank, start.units_for(blank, settings.count, resumed)
        self.frame = blank.width * self._units, blank.height * self._units
        self.pixel = np.divide(self.frame, (target.width, target.height))  # in the mesh's units
        self._judge = Judge(measurer or backend, target.weighted, blank.background)
        self._motion, rules = motion, TileRules.of(problem, self.frame, defaults.MIN_FACET_ANGLE)
        self.fitness = Fitness(target, backend, rules)
        self.effort = effort = MESH_EFFORTS[settings.effort]
        self._swarm = swarm_rules(settings, effort.particles, effort.steps)
        self.rng = Rng(settings.seed if seed is None else seed)
        self.budget, self.steps = settings.iterations or math.inf, 0
        if resumed is None:
            self.mesh = start.first_mesh(self.fitness.rules, settings)
        else:
            self.mesh = start.saved_mesh(resumed, self._units)
        self.resolve(effort.cells)
        self.draft = self.measure()

    def __len__(self) -> int:
        """The facets that are painted, which a cut-out's holes are not."""
        return int(self.fits["solid"].sum())

    @property
    def evaluations(self) -> int:
        return self.fitness.evaluations

    def count_steps(self, steps: int) -> None:
        self.steps += int(min(steps, self.budget - self.steps))

    def adopt(self, mesh: Mesh) -> None:
        self.mesh, self.fits = mesh, self.fitness.fits(mesh.vertices, mesh.facets)

    def resolve(self, cells: float) -> None:
        """Score on a level of the pyramid where a facet covers so many cells."""
        if self.fitness.resolve(len(self.mesh.facets), cells):
            self.adopt(self.mesh)

    def measure(self) -> MeshDraft:
        """The largest facets go first, so that the first few give the whole picture's outline."""
        mesh, fits, frame = self.mesh, self.fits, (self._blank.width, self._blank.height)
        order = np.lexsort((-mesh.doubled_areas(), 1 - fits["solid"]))
        facets = Shapes.triangles(mesh.vertices[mesh.facets[order]] / self._units)
        gradients = self.fitness.gradients(mesh.vertices, mesh.facets[order])
        layer = filled(facets, fits[order], gradients, self._units)
        violations = int(np.count_nonzero(fits["violation"] * fits["solid"]))
        return MeshDraft(layer, frame, *self._judge.errors(layer, frame), violations, mesh)

    def relax(self, reach: float, heat: float = 0, least_gain: float = 0) -> None:
        """Give each vertex a swarm, and then flip edges."""
        reaches = reach * self._mobilities(self.mesh)
        key = self.rng.getrandbits(32)
        self.adopt(self.fitness.relaxed(self.mesh, reaches, self._swarm, key, least_gain))
        self.flip(heat, least_gain)

    def flip(self, heat: float = 0, least_gain: float = 0) -> None:
        """With `heat`, in mean errors, some flips that lose are made too, to leave a local best."""
        options = edits.flips(self.mesh)
        changes, _ = self._changes(options)
        if heat:
            luck = self.rng.uniforms(options.total)
            changes -= heat * self._mean_error() * luck * luck * luck
        needed = LEAST_GAIN + least_gain * options.removed(self.fits["error"])
        if len(chosen := options.separate(_ranked(changes, changes < -needed), options.total)):
            self.adopt(options.made(self.mesh, chosen))

    def split(self, most: int, *, force: bool = False) -> bool:
        """Add up to `most` facets, or else one edit's worth. `force` may break the limits."""
        area = self.mesh.doubled_areas() / (2 * self.pixel.prod())
        promise = _HIDDEN_GAIN * self.fits["error"] + _PIXEL_ERROR * area * self.fits["solid"]
        worst = _ranked(-promise, (promise > LEAST_GAIN) | (self.fits["solid"] == 1))
        for facets in (worst[: most + 8], worst):
            options = edits.splits(self.mesh, facets)
            changes, added = self._changes(options)
            if self._make(options, changes - options.removed(promise), added, most):
                return True
        return force and self._make(options, changes, added, 1, limit=math.inf)

    def collapse(self, most: int) -> bool:
        """Remove up to `most` facets, or else one edit's worth, breaking limits if need be."""
        shortlist = _SHORTLIST * most + self._holes() + 8
        for longest, count in ((_SHORT_EDGE, shortlist), (math.inf, None)):
            options, kept = edits.collapses(self.mesh, self.frame, longest)
            # Most collapses leave a sharp corner, which moving the merged vertex may yet mend.
            guesses, _ = self._changes(options, self._mean_error(), removing=True)
            chosen = _ranked(guesses, np.isfinite(guesses))[:count]
            options = options.with_own_pivots(self.mesh, chosen, kept[chosen])
            options = self._with_pivots_moved(options)
            changes, added = self._changes(options, removing=True)
            if self._make(options, changes, -added, most):
                return True
        return self._make(options, changes, -added, 1, limit=math.inf)

    def prune(self, count: int, heat: float = 0) -> bool:
        """One pass towards having only `count` facets. False if there is no more to do."""
        most = min(len(self) - count, max(2, int(self.effort.pruning * len(self))))
        if most <= 0 or not self.collapse(most):
            return False
        self.flip(heat)
        return True

    def keep_best(self, count: int) -> None:
        while self.prune(count):
            self.resolve(self.effort.cells)
        self.draft = self.measure()

    def _holes(self) -> int:
        return len(self.fits) - len(self)

    def _mean_error(self) -> float:
        return float(self.fits["error"].mean(dtype=float)) + LEAST_GAIN

    def _mobilities(self, mesh: Mesh) -> Floats:
        if self._motion is None:
            return np.ones(len(mesh.vertices), np.float32)
        return self._motion.at(mesh.vertices / self.pixel)

    def _with_pivots_moved(self, options: Edits) -> Edits:
        pieces = Mesh(options.vertices, options.new)
        reaches = _SHORTLIST_REACH * self._mobilities(pieces)
        reaches[: len(self.mesh.vertices)] = 0
        moved = self.fitness.relaxed(pieces, reaches, self._swarm, self.rng.getrandbits(32))
        return options._replace(vertices=moved.vertices)

    def _changes(
        self, options: Edits, violation_cost: float = STRICT, *, removing: bool = False
    ) -> tuple[Changes, Changes]:
        """What each edit adds to the cost, and to the number of facets."""
        fits = self.fitness.fits(options.vertices, options.new)
        changes = options.added(costs(fits, violation_cost))
        changes -= options.removed(costs(self.fits, violation_cost))
        changes[options.new_edit[fits["violation"] >= FOLDED]] = np.inf
        if self._motion is not None:
            still = self._mobilities(self.mesh)[self.mesh.facets].mean(axis=1) < _LEAST_MOBILITY
            cost = _BREAKS_A_LIMIT
            if self.catching_up:  # the new thing may lie wholly inside facets
                corners = self.mesh.vertices[self.mesh.facets] / self.pixel
                still &= self._motion.in_boxes(corners.min(1), corners.max(1)) < _LEAST_MOBILITY
            if self.catching_up and removing:  # or the still parts would keep every facet from it
                cost = float(np.median(self.fits["error"])) + LEAST_GAIN
            changes += cost * options.removed(still)
        return changes, options.added(fits["solid"]) - options.removed(self.fits["solid"])

    def _make(
        self,
        options: Edits,
        changes: Changes,
        sizes: Changes,
        most: int,
        limit: float = _BREAKS_A_LIMIT / 2,
    ) -> bool:
        """Make the best edits, until their sizes add up to `most`. False if there is none."""
        enough = most + self._holes() // 8  # those among holes have no size
        chosen = options.separate(_ranked(changes, changes < limit), enough)
        within = np.maximum.accumulate(np.cumsum(sizes[chosen])) <= most
        if len(chosen):
            self.adopt(options.made(self.mesh, chosen[: max(1, within.sum())]))
        return len(chosen) > 0


def _ranked(values: Changes, allowed: NDArray[np.bool_]) -> Indices:
    """The places that are allowed, lowest value first."""
    places = np.flatnonzero(allowed)
    return places[np.argsort(values[places], kind="stable")]
