"""What a style provides. The search, video and time-lapses know styles only through these."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, NamedTuple, Protocol

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import Floats
from psolisa.backends.target import Target
from psolisa.boxes import Box
from psolisa.native import core_count
from psolisa.scene import Scene
from psolisa.search.problem import Problem
from psolisa.search.working_picture import WorkingPicture

if TYPE_CHECKING:
    from psolisa.search.optical_flow import OpticalFlow


class Draft(Protocol):
    """A drawing at one moment of a search. It never changes, so reports can share it."""

    @property
    def plain_error(self) -> float:
        """Squared, over the working pixels, and unweighted so that any two runs compare."""

    @property
    def notes(self) -> tuple[str, ...]:
        """For the user, if it is the result."""

    def __len__(self) -> int: ...

    def on(self, blank: Scene) -> Scene:
        """As a scene, with this one's other fields."""


class Pause(NamedTuple):
    """What a stage yields after each piece of work."""

    done: float  # its share of the stage
    best: Draft | None = None  # the draft to report, while the climber's own may yet be undone


Stage = Iterator[Pause]


def as_part(stage: Stage, start: float, end: float, best: Draft | None = None) -> Stage:
    """Run a stage as the part of a larger one that lies between two shares."""
    for pause in stage:
        yield Pause(start + (end - start) * pause.done, best if pause.best is None else pause.best)


class Climber(Protocol):
    """Holds the draft that the stages improve, and counts their steps against --iterations."""

    draft: Draft
    steps: int

    @property
    def evaluations(self) -> int: ...

    def keep_best(self, count: int) -> None:
        """Drop the least useful shapes until `count` are left."""

    def replay(self, before: Draft, steps: int) -> Callable[[int], Draft]:
        """Gives the draft after the first few of the latest `steps`, which began at `before`."""
        return lambda taken: before


class Follower(Protocol):
    """Carries a drawing through the frames of one shot."""

    psnr: float

    @property
    def scene(self) -> Scene: ...

    def follow(
        self, frame: WorkingPicture, flow: "OpticalFlow", number: int, stop: Callable[[], bool]
    ) -> bool:
        """Move on to the next frame. False if that has to be drawn afresh."""


class Style(ABC):
    """One way of drawing, set to work on one problem."""

    shapes_per_step = 1  # a finished drawing can fall short of -n by less than one step
    backend_name = "cpu"

    def __init__(self, problem: Problem) -> None:
        self.problem, self.notes = problem, list(problem.notes)

    @abstractmethod
    def start(self, resources: ExitStack) -> tuple[Climber, Stage]:
        """A climber that holds any resumed shapes, and all the work that it is to do."""

    def follower(self, scene: Scene, finds_faces: bool) -> Follower | None:
        """For a shot that begins with this scene. With none, each frame is drawn afresh."""
        return None

    @staticmethod
    def build_up(scene: Scene) -> Sequence[Scene]:
        """Stages for a time-lapse, that end with the scene. With none, shapes arrive in turn."""
        return ()

    def weights(self, faces: list[Box]) -> Floats | None:
        """Of each working pixel's error, for these faces and the problem's boxes or mask."""
        return self.problem.weights(faces)

    def target(self, pixels: Floats, weights: Floats | None) -> Target:
        return Target(pixels, weights)

    def first_target(self) -> Target:
        return self.target(self.problem.picture.pixels, self.weights(self.problem.faces or []))

    def open_cpu(self, target: Target, resources: ExitStack) -> CpuBackend:
        threads = self.problem.settings.threads or core_count()
        return resources.enter_context(closing(CpuBackend(target, threads)))
