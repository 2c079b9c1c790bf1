"""The decoding process. It answers each request with messages, of which the last has "end"."""

import ctypes
import os
import sys
from collections.abc import Iterator
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, BinaryIO, cast

import av

from psolisa.footage.decoders import pictures, sound
from psolisa.footage.decoders.container import Container, RefusedError
from psolisa.footage.decoders.pipe_protocol import receive, send
from psolisa.footage.decoders.timing import Excerpt


def _answers(file: BinaryIO, want: str, **asked: Any) -> Iterator[tuple[dict[str, Any], bytes]]:
    # Without a name, the file's format is told by its contents alone.
    video = Container(
        cast(BinaryIO, SimpleNamespace(read=file.read, seek=file.seek, tell=file.tell))
    )
    if want == "survey":
        yield pictures.survey(video, **asked) | {"layout": sound.layout_of(video)}, b""
    elif want == "frames":
        start, rate, most, _ = asked.pop("part")
        yield from pictures.frames(
            video, Excerpt(Fraction(start), Fraction(rate), most, None), **asked
        )
    else:
        span = Fraction(asked["start"]), Fraction(asked["seconds"])
        yield from (({}, chunk) for chunk in sound.samples(video, *span, asked["layout"]))
    yield {"end": True, "damage": video.damage}, b""


def _flush_log() -> None:
    """The other process reads it after the last message. Windows buffers a redirected stderr."""
    if sys.platform == "win32":
        for runtime in (ctypes.cdll.msvcrt, ctypes.cdll.ucrtbase):  # ffmpeg may be built on either
            runtime.fflush(None)


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot break a message
    av.logging.set_libav_level(av.logging.ERROR)
    av.logging.restore_default_callback()

    def answer(head: dict[str, Any], body: bytes = b"") -> None:
        if "end" in head:
            _flush_log()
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
