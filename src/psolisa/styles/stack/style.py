"""The stack of overlapping shapes, as a style."""

import math
from contextlib import ExitStack

import numpy as np

from psolisa import defaults
from psolisa.backends import open_gpu
from psolisa.backends.protocol import Backend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.boxes import Box
from psolisa.options.settings import Settings
from psolisa.scene import Scene
from psolisa.scene.colours import from_hex
from psolisa.scene.kernel_rows import COLOUR, COLUMNS, to_rows
from psolisa.scene.pen_order import pen_order
from psolisa.search import focus
from psolisa.search.background import is_all, is_opaque
from psolisa.search.problem import Problem
from psolisa.search.protocols import Follower, Stage, Style
from psolisa.search.resuming import placed_shapes
from psolisa.styles.stack.classic import classic
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.constraints import ShapeConstraints
from psolisa.styles.stack.current_draft import Finish
from psolisa.styles.stack.efforts import effort_for
from psolisa.styles.stack.schedule import schedule
from psolisa.styles.stack.timed import timed


class StackStyle(Style):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        picture, output_size = problem.picture, problem.output_size
        self.constraints = ShapeConstraints(
            problem.settings, problem.palette, picture.size, output_size, picture.zoom
        )

    def start(self, resources: ExitStack) -> tuple[StackClimber, Stage]:
        problem, settings, target = self.problem, self.problem.settings, self.first_target()
        start = self._resumed_shapes(), problem.blank.background
        climber = StackClimber(
            target, self._open(target, resources), self.constraints, settings, start,
            free_background=problem.free_background, finish=self._finish(),
        )  # fmt: skip
        if settings.classic:
            return climber, classic(climber, effort_for(settings), settings.count)
        if limit := settings.time_limit:
            return climber, timed(climber, settings.count, problem.picture.began, limit)
        return climber, schedule(climber, effort_for(settings), settings.count)

    def follower(self, scene: Scene, finds_faces: bool) -> Follower:
        from psolisa.styles.stack.video_follower import StackFollower

        return StackFollower(self, self.constraints, scene, finds_faces)

    def weights(self, faces: list[Box]) -> Floats | None:
        weights = super().weights(faces)
        if self.constraints.very_faint and faces and weights is not None:
            # A detail takes so many faint layers that the rest would go short.
            return focus.with_mean_of_one(np.sqrt(np.sqrt(weights)))
        return weights

    def target(self, pixels: Floats, weights: Floats | None) -> Target:
        """The coverage penalty needs an opaque picture on a background."""
        problem, penalty = self.problem, self.constraints.coverage_penalty
        applies = penalty and problem.blank.background and is_opaque(problem.picture.pixels)
        return Target(pixels, weights, penalty if applies else 0)

    def _finish(self) -> Finish:
        cut_out, edges = self.problem.picture.hard_cut_out, None
        if cut_out is not None and not self.constraints.pen_order:  # which a new colour would break
            from psolisa.styles.stack.edge_colours import EdgeColours

            edges = EdgeColours(cut_out, self.problem.palette)
        return Finish(edges, self._why_empty())

    def _why_empty(self) -> tuple[str, ...]:
        """For a picture that is everywhere nearer to the background than to the palette."""
        problem, background = self.problem, self.problem.blank.background
        if not problem.palette or background is None:
            return ()
        if problem.picture.flattened and is_all(problem.picture.pixels, background):
            return ()  # the problem has said so
        colours = problem.picture.pixels[::4, ::4, :3]
        misses = [
            ((colours - from_hex(each)) ** 2).sum(axis=2) for each in (background, *problem.palette)
        ]
        if any((each < misses[0]).any() for each in misses[1:]):
            return ()
        return (
            f"The picture is nearer in colour to the background, {background}, than to any of the "
            "palette. Choose another --palette or --background.",
        )

    def _open(self, target: Target, resources: ExitStack) -> Backend:
        settings = self.problem.settings
        work, shapes = _work(settings), settings.count
        gpu = open_gpu(settings.backend, target, self.notes.append, work=work, shapes=shapes)
        if gpu is None:
            return self.open_cpu(target, resources)
        resources.callback(gpu.close)
        self.backend_name = gpu.name
        return gpu

    def _resumed_shapes(self) -> Floats:
        """In working pixels, and within the constraints."""
        problem, constraints = self.problem, self.constraints
        if problem.resumed is None:
            return np.empty((0, COLUMNS), np.float32)
        frame = problem.blank.width, problem.blank.height
        rows = to_rows(placed_shapes(problem.resumed, problem.picture.view, frame))
        shapes = constraints.rounding.from_saved(rows)
        if (unfit := ~constraints.met_by(shapes)).any():
            self.notes.append(
                f"Changed {unfit.sum():,} of the scene's shapes to fit the limits on opacity, "
                "colour, angle and size."
            )
            shapes[unfit] = constraints.confined(shapes[unfit])
        shapes = shapes[constraints.allows(shapes)]
        return shapes[pen_order(shapes[:, COLOUR])] if constraints.pen_order else shapes


def _work(settings: Settings) -> float:
    """How much a GPU could save, roughly, in default runs."""
    if settings.classic:  # one swarm at a time leaves it idle
        return 0
    if settings.time_limit:  # its start would eat into the time
        return settings.time_limit / 10
    return effort_for(settings).cost * math.pow(settings.count / defaults.TRIANGLES, 0.7)
