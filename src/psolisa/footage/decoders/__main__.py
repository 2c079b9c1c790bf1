"""The decoding process. It answers each request with messages, of which the last has "end"."""

import os
import sys
from collections.abc import Iterator
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, BinaryIO, cast

import av

from psolisa.footage.decoders import library_log, pictures, sound
from psolisa.footage.decoders.container import Container, RefusedError
from psolisa.footage.decoders.pipe_protocol import receive, send
from psolisa.footage.decoders.timing import Excerpt


def _answers(
    file: BinaryIO, want: str, sound_track: int | None = None, **asked: Any
) -> Iterator[tuple[dict[str, Any], bytes]]:
    def opened(sound_track: int | None) -> Container:
        file.seek(0)
        # Without a name, the file's format is told by its contents alone.
        nameless = SimpleNamespace(read=file.read, seek=file.seek, tell=file.tell)
        return Container(cast(BinaryIO, nameless), sound_track)

    video = opened(sound_track)
    if want == "survey":
        if len(video.sound_tracks) > 1:
            usable = (track for track in video.sound_tracks if sound.decodes(opened(track)))
            video = opened(next(usable, None))
        yield pictures.survey(video, **asked) | sound.survey(video), b""
    elif want == "frames":
        start, rate, most, _ = asked.pop("part")
        yield from pictures.frames(
            video, Excerpt(Fraction(start), Fraction(rate), most, None), **asked
        )
    else:
        span = Fraction(asked["start"]), Fraction(asked["seconds"])
        yield from (({}, chunk) for chunk in sound.samples(video, *span, asked["layout"]))
    yield {"end": True, "damage": video.damage}, b""


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot break a message
    library_log.errors_to_stderr()

    def answer(head: dict[str, Any], body: bytes = b"") -> None:
        if "end" in head:
            library_log.flush()  # the other process reads it after the last message
        send(answers, head, body)

    while request := receive(sys.stdin.buffer):
        try:
            with open(request[0].pop("path"), "rb") as file:  # noqa: PTH123
                for head, body in _answers(file, **request[0]):
                    answer(head, body)
        except RefusedError as error:
            answer({"end": True, "refusal": str(error)})
        except (av.FFmpegError, OSError) as error:
            answer({"end": True, "failure": error.strerror or str(error)})


if __name__ == "__main__":
    main()
