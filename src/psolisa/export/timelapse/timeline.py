"""What a time-lapse shows and for how long, whatever its format."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np
from PIL import Image

from psolisa import defaults, spellings
from psolisa.errors import UsageError, check_number
from psolisa.frame_rates import exact_rate
from psolisa.limits import MAX_DURATION, MAX_FPS
from psolisa.native import core_count
from psolisa.paper import Page
from psolisa.scene.formats.raster import Pixels, as_image, on_white, page_pixels
from psolisa.scene.model import SceneData
from psolisa.system.threads import in_order

Drawn = TypeVar("Drawn")

_HOLD_SECONDS = 1.5
_REVEAL_SECONDS, _REVEAL_SHARE, _LEAST_REVEAL = 4, 0.4, 6  # the last in ticks
_LINE_SHARE = 1 / 300  # of the picture's long side, for the line at a wipe's edge


@dataclass(frozen=True)
class Timing:
    """A length in ticks, each 1 / fps seconds."""

    ticks: int  # of the drawing, with the hold on its last frame
    fps: Fraction
    chosen: bool  # by the user, who then gets every frame whatever it weighs
    reveal: int = 0  # more ticks, for the photo and its wipes

    @classmethod
    def of(
        cls, duration: float | str | None, fps: float | str | None, *, reveal: bool = False
    ) -> "Timing":
        asked = spellings.rate("fps", defaults.FPS if fps is None else fps)
        rate = exact_rate(check_number("fps", asked, 1, MAX_FPS))
        duration = spellings.seconds("duration", duration)
        seconds = defaults.DURATION + reveal * _REVEAL_SECONDS if duration is None else duration
        ticks = max(1, round(check_number("duration", seconds, 0.1, MAX_DURATION) * rate))
        if reveal and ticks < 2 * _LEAST_REVEAL:
            raise UsageError(
                f"a time-lapse of {ticks} frames is too short to reveal the photo, which needs "
                f"{2 * _LEAST_REVEAL}. Raise --duration or --fps."
            )
        more = reveal * max(
            _LEAST_REVEAL, round(min(_REVEAL_SECONDS * float(rate), _REVEAL_SHARE * ticks))
        )
        return cls(ticks - more, rate, duration is not None or fps is not None, more)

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
    page: Page
    transparent: bool
    on_progress: Callable[[float], None] = field(default=lambda fraction: None)
    photo: Image.Image | None = None  # as large as the page's picture
    photo_shares: Sequence[float] = ()  # how much of each frame's picture it covers, from the right

    def __len__(self) -> int:
        return len(self.shown)

    def scene(self, frame: int) -> SceneData:
        return self.scenes[self.shown[frame]]

    def thinned(self, count: int) -> "Timeline":
        """The same length in fewer frames, among them the first and the last."""
        kept = [frame * (len(self) - 1) // (count - 1) for frame in range(count)]
        ticks = [sum(self.ticks[start:end]) for start, end in pairwise([*kept, len(self)])]
        shares = self.photo_shares and [self.photo_shares[frame] for frame in kept]
        shown = [self.shown[frame] for frame in kept]
        return replace(self, shown=shown, ticks=ticks, photo_shares=shares)

    def cuts(self, per_second: int) -> list[int]:
        """When each frame starts, and then when the time-lapse ends."""
        fps = self.timing.fps
        return [round(tick * per_second / fps) for tick in accumulate(self.ticks, initial=0)]

    def delays(self, per_second: int) -> list[int]:
        """How long each frame stays, rounded so that the errors do not add up."""
        return [end - start for start, end in pairwise(self.cuts(per_second))]

    def frames(self, convert: Callable[[Pixels], Drawn], *, alpha: bool) -> Iterator[Drawn]:
        """Draw the frames in order, on every core, holding only a few at a time."""

        @functools.lru_cache(1 if self.photo else 0)  # a wipe crosses one drawing in all its frames
        def drawing(place: int) -> Pixels:
            scene = self.scenes[place]
            return page_pixels(scene if alpha else on_white(scene), self.page)

        def draw(frame: int) -> Drawn:
            return convert(self._with_photo(drawing(self.shown[frame]), frame))

        for frame, drawn in enumerate(in_order(draw, range(len(self)), core_count())):
            self.on_progress(frame / len(self))
            yield drawn

    def _with_photo(self, drawing: Pixels, frame: int) -> Pixels:
        if self.photo is None or not (share := self.photo_shares[frame]):
            return drawing
        (left, top), (width, height) = self.page.corner, self.page.picture
        # A video's even sides can add a pixel.
        photo, start = self.photo.resize((width, height)), round((1 - share) * width)
        if share < 1:
            line = max(1, round(_LINE_SHARE * max(width, height)))
            photo.paste("white", (start, 0, start + line, height))
        image = as_image(drawing, "RGBA")
        image.paste(photo.crop((start, 0, width, height)), (left + start, top))
        return np.array(image)
