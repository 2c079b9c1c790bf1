"""A video file."""

import contextlib
import functools
from collections.abc import Callable, Generator
from fractions import Fraction
from pathlib import Path

from PIL import Image

from psolisa import limits
from psolisa.footage.clip import Clip, Frames
from psolisa.footage.decoders.process import Decoder
from psolisa.footage.decoders.timing import Excerpt
from psolisa.picture import cicp
from psolisa.picture.shrink import fit
from psolisa.system.files import reason

_HDR_CURVES, _WIDE_PRIMARIES = (16, 18), (9, 12)  # H.273's. Players show all others as they are.


class NoSoundError(Exception):
    """The source's own sound cannot be decoded, so another try would do no better."""


class Movie(Clip):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._decoder = Decoder(path)
        try:
            ((found, _),) = self._decoder.ask("survey", most_pixels=limits.MAX_VIDEO_PIXELS)
        except OSError as error:
            raise self.unreadable(reason(error)) from error
        self.size, self.rate = tuple(found["size"]), Fraction(found["rate"])
        self._has_alpha = found["alpha"]
        self._form = {name: found[name] for name in ("edges", "turn", "hd", "alpha")}
        self._length = found["length"] and Fraction(found["length"])
        sound = found["sound"] or {}
        self.sound_layout: str | None = sound.get("layout")
        self._sound_track, self._substitute = sound.get("track"), sound.get("substitute")
        self._decoder.unused_codecs = sound.get("unused_codecs", ())

    def seconds(self, rate: Fraction) -> Fraction | None:
        return self._length or None

    def is_transparent(self, part: Excerpt, size: int) -> bool:
        return bool(self._has_alpha)

    def frames(self, part: Excerpt, size: int) -> Frames:
        sides, mode, image = fit(self.size, size), "RGBA" if self._has_alpha else "RGB", None
        notes: list[str] = []
        to_srgb = functools.cache(lambda primaries, curve: cicp.transform(primaries, curve, notes))
        asked = {"part": part, "frame_size": sides, "most_pixels": limits.MAX_VIDEO_PIXELS}
        answers = self._decoder.ask("frames", sound_track=self._sound_track, **asked, **self._form)
        try:
            with contextlib.closing(answers):
                for head, pixels in answers:
                    if pixels:
                        image = Image.frombytes(mode, sides, pixels, "raw", mode, head["stride"])
                        if convert := to_srgb(*_unusual(*head["codes"])):
                            image = _converted(image, convert)
                        self.notes |= dict.fromkeys(notes)
                    if image is not None:
                        yield image
        except OSError as error:
            raise self.unreadable(reason(error)) from error
        if image is None:
            why = self._decoder.damage or f"it has no frames after {float(part.start):g} s"
            raise self.unreadable(why)
        if self._decoder.damage:
            self.note_damage(self._decoder.damage)

    def sound(self, start: Fraction, seconds: Fraction) -> Generator[bytes, None, None]:
        """Samples in `sound_layout`, cut or padded to this length. May also raise OSError."""
        if self._substitute:
            note = (
                f"The default sound track cannot be decoded, so track {self._substitute} was used."
            )
            self.notes[note] = None
        asked = {"start": start, "seconds": seconds, "layout": self.sound_layout}
        answers = self._decoder.ask("sound", sound_track=self._sound_track, **asked)
        try:
            with contextlib.closing(answers):
                yield from (samples for _, samples in answers)
        except OSError as error:
            if error.errno or not self.path.is_file():
                raise OSError(f"its sound could not be read: {reason(error)}") from error
            raise NoSoundError(reason(error)) from error


def _unusual(primaries: int, curve: int) -> tuple[int, int]:
    return primaries if primaries in _WIDE_PRIMARIES else 1, curve if curve in _HDR_CURVES else 1


def _converted(image: Image.Image, convert: Callable[[Image.Image], Image.Image]) -> Image.Image:
    converted = convert(image.convert("RGB"))
    if image.mode == "RGBA":
        converted.putalpha(image.getchannel("A"))
    return converted
