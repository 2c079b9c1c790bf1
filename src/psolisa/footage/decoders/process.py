"""Asking the decoding process for things."""

import contextlib
import errno
import os
import re
import signal
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Generator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, cast

from psolisa.footage.decoders.pipe_protocol import receive, send
from psolisa.system.extras import require
from psolisa.system.processes import start_in_own_group

_LOG_BYTES = 4096
_SIGKILL = 9  # which Windows has no name for


class Decoder:
    """One process serves request after request, since PyAV is slow to load."""

    def __init__(self, path: Path) -> None:
        if find_spec("av") is None:
            require("av", "video", "Reading a video")
        self._path, self._idle = path.absolute(), list[_Child]()
        self.damage: str | None = None  # what the latest request had to pass over
        self.unused_codecs: Sequence[str] = ()  # whose complaints say nothing of what is read

    def ask(self, want: str, **asked: Any) -> Generator[tuple[dict[str, Any], bytes], None, None]:
        """Yield the answers, or raise OSError. Leaving early ends the process."""
        child = self._idle.pop() if self._idle else _Child()
        with contextlib.ExitStack() as unfinished:
            unfinished.callback(child.end)
            child.send({"path": self._path, "want": want, **asked})
            while (message := receive(child.answers)) and "end" not in message[0]:
                yield message
            if message is None:
                why = f"the decoder crashed ({child.last_words()})"
                raise OSError(errno.EINTR, why) if child.was_killed() else OSError(why)
            unfinished.pop_all()
        outcome, complaint = message[0], child.first_complaint(self.unused_codecs)
        self._idle.append(child)
        self.damage = complaint or outcome.get("damage")
        if "refusal" in outcome:
            raise OSError(outcome["refusal"])
        if "moov atom not found" in (complaint or ""):
            raise OSError("it is cut short, and its index is lost. Copy it again")
        if "failure" in outcome:
            raise OSError(f"it is damaged, or is no video ({complaint or outcome['failure']})")


class _Child:
    def __init__(self) -> None:
        # It finds packages where this process does, and no others that lie in the current folder.
        places = [place for place in sys.path if place and Path(place).absolute() != Path.cwd()]
        path = os.pathsep.join([*places, str(Path(__file__).parents[3])])
        with contextlib.ExitStack() as held:
            self._log = held.enter_context(tempfile.TemporaryFile())  # a pipe could fill
            self._process = start_in_own_group(
                [sys.executable, "-P", "-m", "psolisa.footage.decoders"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=os.environ | {"PYTHONPATH": path, "AV_LOG_FORCE_NOCOLOR": "1"},
            )
            held.enter_context(contextlib.suppress(OSError))
            held.enter_context(self._process)
            held.callback(self._process.kill)
            self.end = weakref.finalize(self, held.pop_all().close)
        self.answers = cast(IO[bytes], self._process.stdout)

    def send(self, request: dict[str, Any]) -> None:
        self._read = self._log.seek(0, os.SEEK_END)
        with contextlib.suppress(OSError):  # if it has ended, there will be no answer either
            send(cast(IO[bytes], self._process.stdin), request)

    def first_complaint(self, ignored: Sequence[str]) -> str | None:
        """Of ffmpeg's libraries, during the latest request."""
        self._log.seek(self._read)
        skipped = tuple(f"[{name} @ ".encode() for name in ignored)
        lines = iter(lambda: self._log.readline(_LOG_BYTES), b"")
        complaints = (first_line(line) for line in lines if not line.startswith(skipped))
        return next(filter(None, complaints), None)

    def was_killed(self) -> bool:
        """From outside, as for want of memory, and so through no fault of the video's."""
        return -self._process.wait() in (_SIGKILL, signal.SIGTERM)

    def last_words(self) -> str:
        if (code := self._process.wait()) != 1:  # which is Python's, after an exception
            return f"exit code {code}"
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_BYTES))
        return first_line(self._log.read().strip().rpartition(b"\n")[2]) or "exit code 1"


def first_line(log: bytes) -> str | None:
    """Without the name and address of the part that wrote it."""
    line = log.decode(errors="replace").strip().partition("\n")[0]
    return re.sub(r"^(\[[^]]* @ \w+\] )+", "", line).strip() or None
