"""What a time-lapse shows and for how long, whatever its format."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import TypeVar

from psolisa import defaults
from psolisa.errors import check_integer, check_number
from psolisa.limits import MAX_DURATION, MAX_FPS
from psolisa.scene.model import SceneData

Drawn = TypeVar("Drawn")

_HOLD_SECONDS = 1.5
_LOOK_AHEAD = 2  # frames drawn while the encoder works on an earlier one


@dataclass(frozen=True)
class Timing:
    """A length in ticks, each 1 / fps seconds."""

    ticks: int
    fps: int
    chosen: bool  # by the user, who then gets every frame whatever it weighs

    @classmethod
    def of(cls, duration: float | None, fps: int | None) -> "Timing":
        rate = check_integer("fps", defaults.FPS if fps is None else fps, 1, MAX_FPS)
        seconds = defaults.DURATION if duration is None else duration
        ticks = max(1, round(check_number("duration", seconds, 0.1, MAX_DURATION) * rate))
        return cls(ticks, rate, chosen=duration is not None or fps is not None)

    @property
    def hold(self) -> int:
        """The ticks that belong to the last frame."""
        return max(1, min(round(_HOLD_SECONDS * self.fps), self.ticks // 4))

    @property
    def candidates(self) -> int:
        """How many scenes give pacing a fair choice."""
        return 3 * (self.ticks - self.hold) + 2


@dataclass(frozen=True)
class Timeline:
    scenes: Sequence[SceneData]  # perhaps read on demand
    shown: list[int]  # each frame's place in `scenes`
    ticks: list[int]  # how long each frame stays
    timing: Timing
    frame_size: tuple[int, int]
    transparent: bool
    on_progress: Callable[[float], None] = field(default=lambda fraction: None)

    def __len__(self) -> int:
        return len(self.shown)

    def scene(self, frame: int) -> SceneData:
        return self.scenes[self.shown[frame]]

    def thinned(self, count: int) -> "Timeline":
        """The same length in fewer frames, among them the first and the last."""
        kept = [frame * (len(self) - 1) // (count - 1) for frame in range(count)]
        ticks = [sum(self.ticks[start:end]) for start, end in pairwise([*kept, len(self)])]
        return replace(self, shown=[self.shown[frame] for frame in kept], ticks=ticks)

    def cuts(self, per_second: int) -> list[int]:
        """When each frame starts, and then when the time-lapse ends."""
        fps = self.timing.fps
        return [round(tick * per_second / fps) for tick in accumulate(self.ticks, initial=0)]

    def delays(self, per_second: int) -> list[int]:
        """How long each frame stays, rounded so that the errors do not add up."""
        return [end - start for start, end in pairwise(self.cuts(per_second))]

    def frames(self, draw: Callable[[SceneData], Drawn]) -> Iterator[Drawn]:
        """Draw the frames in order, holding only a few at a time."""
        with ThreadPoolExecutor(_LOOK_AHEAD) as pool:
            ahead: deque[Future[Drawn]] = deque()
            for frame in range(len(self)):
                for later in range(frame + len(ahead), min(frame + 1 + _LOOK_AHEAD, len(self))):
                    ahead.append(pool.submit(draw, self.scene(later)))
                self.on_progress(frame / len(self))
                yield ahead.popleft().result()
