"""An animated GIF, WebP, PNG or AVIF, read through imageio. None of them needs ffmpeg."""

import contextlib
import math
from collections.abc import Generator
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

import imageio.v3 as imageio
from PIL import Image

from psolisa import limits
from psolisa.footage.clip import Clip, Excerpt, Frames
from psolisa.picture import pillow_state as pillow_state
from psolisa.picture.formats import Format, UnreadableError, open_as
from psolisa.picture.raster import check_size

KINDS = ("GIF", "WebP", "PNG", "AVIF")

_TOO_BRIEF, _USUAL_DELAY = 10, 100  # ms. Browsers play a delay of 10 or less as 100.


class Animation(Clip):
    """Its frames each have a delay of their own, so a first pass finds a rate that suits all."""

    def __init__(self, path: Path, kind: Format) -> None:
        super().__init__(path)
        self._kind, self._length, self.count = kind, Fraction(0), 0
        delays = set()
        try:
            for image, delay in self._read():
                self.size, self.count = image.size, self.count + 1
                self._length += delay
                delays.add(delay)
        except UnreadableError:
            if self.count < 2:
                raise
            self.note_damage(f"after frame {self.count:,}")
        common = math.lcm(*(delay.denominator for delay in delays))
        self.rate = Fraction(common, math.gcd(*(int(delay * common) for delay in delays)))
        if self.rate > limits.MAX_FPS:
            is_even = max(delays) < 2 * min(delays)  # as 30, 30, 40 ms stand for 30 a second
            rate = self.count / self._length if is_even else 1 / min(delays)
            self.rate = rate.limit_denominator(1001)

    def seconds(self, rate: Fraction) -> Fraction:
        return self._length

    def frames(self, part: Excerpt, size: int) -> Frames:
        """Each is the picture that shows in the middle of its time."""
        end, done, total = Fraction(0), 0, part.expected or 0
        with contextlib.closing(self._read()) as pictures:
            for number, (image, delay) in enumerate(pictures, 1):
                end += delay
                due = math.ceil((end - part.start) * part.rate - Fraction(1, 2))
                while done < (total if number == self.count else min(due, total)):
                    yield image
                    done += 1
                if done == total:
                    return

    def _read(self) -> Generator[tuple[Image.Image, Fraction], None, None]:
        # Given a name, imageio would look in it for an address, a camera or a zip file.
        with self.path.open("rb") as file, contextlib.ExitStack() as held:
            with pillow_state.pillow_settings(), pillow_state.decoding(self._kind.name):
                check_size(*open_as(self._kind, file).size)  # imageio would hide a failure's cause
                file.seek(0)
                reader = held.enter_context(imageio.imopen(file, "r", plugin="pillow"))
                pictures = cast(Any, reader).iter(mode="RGBA", writeable_output=False)
            for index in range(limits.MAX_FRAMES):
                with pillow_state.pillow_settings(), pillow_state.decoding(self._kind.name):
                    if (pixels := next(pictures, None)) is None:
                        return
                    about = reader.metadata(index=index)
                if index == 0 and about.get("default_image"):
                    continue  # for viewers that cannot play an APNG
                image = Image.fromarray(pixels)
                image.info["icc_profile"] = about.get("icc_profile")
                delay = about.get("duration") or 0
                delay = Fraction(delay if delay > _TOO_BRIEF else _USUAL_DELAY)
                yield image, delay.limit_denominator(1000) / 1000
