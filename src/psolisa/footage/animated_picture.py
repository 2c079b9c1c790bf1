"""An animated GIF, WebP, PNG or AVIF, read through imageio. None of them needs ffmpeg."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Generator, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

import imageio.v3 as imageio
from PIL import Image

from psolisa import limits
from psolisa.footage.clip import Clip, Frames
from psolisa.footage.decoders.timing import Excerpt, rate_for, steady
from psolisa.picture import pillow_state as pillow_state
from psolisa.picture.decoded_image import check_size
from psolisa.picture.formats import Format, UnreadableError, open_as

KINDS = ("GIF", "WebP", "PNG", "AVIF")

_TOO_BRIEF, _USUAL_DELAY = 10, 100  # ms. Browsers play a delay of 10 or less as 100.


class Animation(Clip):
    """Its frames each have a delay of their own, so a first pass finds a rate that suits all."""

    def __init__(self, path: Path, kind: Format) -> None:
        super().__init__(path)
        self._kind, self._length, self.count = kind, Fraction(0), 0
        delays = Counter[Fraction]()
        try:
            for image, delay in self._read():
                self.size, self.count = image.size, self.count + 1
                self.has_alpha = self.has_alpha or image.getchannel("A").getextrema()[0] != 255
                self._length += delay
                delays[delay] += 1
        except UnreadableError:
            if self.count < 2:
                raise
            self.note_damage(f"after frame {self.count:,}")
        self.rate = rate_for(delays) if delays else Fraction(1)

    def seconds(self, rate: Fraction) -> Fraction:
        return self._length

    def frames(self, part: Excerpt, size: int) -> Frames:
        def timed() -> Iterator[tuple[Fraction, Image.Image | None]]:
            begins = Fraction(0)
            for image, delay in itertools.islice(pictures, self.count):  # any more are damaged
                yield begins, image
                begins += delay
            yield begins, None

        with contextlib.closing(self._read()) as pictures:
            yield from steady(timed(), part)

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
