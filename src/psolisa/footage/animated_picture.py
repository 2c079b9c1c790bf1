"""An animated GIF, WebP, PNG or AVIF. None of them needs ffmpeg."""

import contextlib
import io
import itertools
from collections import Counter
from collections.abc import Generator, Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, Any, cast

import imageio.v3 as imageio
from PIL import ExifTags, Image, ImageOps

from psolisa import limits
from psolisa.footage.clip import Clip, Frames
from psolisa.footage.compositing import gif_frames, png_frames
from psolisa.footage.decoders.timing import Excerpt, rate_for, steady
from psolisa.picture import decode, png_repair
from psolisa.picture import pillow_state as pillow_state
from psolisa.picture.decoded_image import Raster
from psolisa.picture.formats import Format, UnreadableError, open_as

KINDS = ("GIF", "WebP", "PNG", "AVIF")

_TOO_BRIEF, _USUAL_DELAY = 10, 100  # ms. Browsers play a delay of 10 or less as 100.
_WEBP_FLAGS, _WEBP_ANIMATED, _WEBP_ALPHA = 20, 0x02, 0x10  # a byte's place, and two of its bits


class Animation(Clip):
    """Its frames each have a delay of their own, so a first pass finds a rate that suits all."""

    def __init__(self, path: Path, kind: Format) -> None:
        super().__init__(path)
        self._kind, self._length, self.count = kind, Fraction(0), 0
        self._has_alpha, delays = False, Counter[Fraction]()
        with (
            path.open("rb") as file,
            pillow_state.pillow_settings(),
            pillow_state.decoding(kind.name),
        ):
            # All frames are turned and coloured as the first would be if it were a still picture.
            first = decode.from_file(file, kind, lambda size: size)
        self._orientation, self._colours = first.orientation, _colour_info(first)
        del first
        try:
            for image, delay in self._read():
                self.size, self.count = image.size, self.count + 1
                self._has_alpha |= image.getchannel("A").getextrema()[0] != 255
                self._length += delay
                delays[delay] += 1
        except UnreadableError:
            if self.count < 2:
                raise
            self.note_damage(f"after frame {self.count:,}")
        self.rate = rate_for(delays) if delays else Fraction(1)

    def seconds(self, rate: Fraction) -> Fraction:
        return self._length

    def is_transparent(self, part: Excerpt, size: int) -> bool:
        return self._has_alpha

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
        with self.path.open("rb") as file, contextlib.closing(self._decoded(file)) as pictures:
            for _ in range(limits.MAX_FRAMES):
                with pillow_state.pillow_settings(), pillow_state.decoding(self._kind.name):
                    if (found := next(pictures, None)) is None:
                        return
                image, about = found
                delay = about.get("duration") or 0
                delay = Fraction(delay if delay > _TOO_BRIEF else _USUAL_DELAY)
                yield self._as_shown(image), delay.limit_denominator(1000) / 1000

    def _decoded(
        self, file: IO[bytes]
    ) -> Generator[tuple[Image.Image, dict[str, Any]], None, None]:
        if composited := {"GIF": gif_frames, "PNG": png_frames}.get(self._kind.name):
            yield from composited(self._opened(file))
            return
        if self._kind.name == "WebP":
            file = _with_alpha_flag(file)
        # Given a name, imageio would look in it for an address, a camera or a zip file.
        with imageio.imopen(file, "r", plugin="pillow") as reader:
            pictures = cast(Any, reader).iter(mode="RGBA", writeable_output=False)
            for index, pixels in enumerate(pictures):
                yield Image.fromarray(pixels), reader.metadata(index=index)

    def _opened(self, file: IO[bytes]) -> Image.Image:
        """The first frame has been read, so a fault here is only in a PNG's metadata."""
        try:
            return open_as(self._kind, file)
        except (SyntaxError, ValueError):
            return open_as(self._kind, png_repair.repaired(file, []))

    def _as_shown(self, image: Image.Image) -> Image.Image:
        image.getexif()[ExifTags.Base.Orientation] = self._orientation
        ImageOps.exif_transpose(image, in_place=True)
        image.info.update(self._colours)
        return image


def _with_alpha_flag(webp: IO[bytes]) -> IO[bytes]:
    """Encoders leave it off if only disposal clears a place, which Pillow then shows as black."""
    data = bytearray(webp.read())  # as Pillow would
    if data[12:16] == b"VP8X" and data[_WEBP_FLAGS] & _WEBP_ANIMATED:
        data[_WEBP_FLAGS] |= _WEBP_ALPHA
    return io.BytesIO(data)


def _colour_info(raster: Raster) -> dict[str, Any]:
    """Its colour space, as `load_picture` looks for it in an image's `info`."""
    if raster.cicp is None:
        return {"icc_profile": raster.profile}
    primaries, curve = raster.cicp
    return {"nclx_profile": {"color_primaries": primaries, "transfer_characteristics": curve}}
