"""Any stream of frames as MP4 or WebM, through the ffmpeg that imageio ships."""

import contextlib
import errno
import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, Any, cast

from psolisa.errors import PsolisaError, UsageError
from psolisa.system.extras import require
from psolisa.system.files import reason
from psolisa.system.processes import start_in_own_group

CODECS = {
    ".mp4": "-f mp4 -c:v libx264 -preset veryfast -crf 18 -movflags +faststart",
    ".webm": "-f webm -c:v libvpx-vp9 -deadline realtime -cpu-used 6 -crf 24 -b:v 0",
}

# Untagged, a video's colours depend on each player's guess.
_COLOUR = (
    "scale=out_color_matrix=bt709:flags=accurate_rnd,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
)
_OVERRIDE = "IMAGEIO_FFMPEG_EXE"
# Some versions say one of these, yet exit with 0.
_FAILED_WRITE = re.compile(r"Error (writing trailer|closing file|muxing)|av_interleaved_write")
# Only ffmpeg's own errors have a level. Its libraries and the system's loader also print.
_ERROR = re.compile(r"\[(?:error|fatal|panic)\] (?:.*\] )?(.+)")
_LOG_BYTES = 1 << 20


def find(purpose: str = "MP4 or WebM", otherwise: str = "write a GIF") -> str:
    try:
        return str(require("imageio_ffmpeg", "video", purpose).get_ffmpeg_exe())
    except RuntimeError as error:
        raise PsolisaError(
            f"{purpose} needs ffmpeg, and the 'video' extra has none for this machine. "
            f"Install ffmpeg, or {otherwise}."
        ) from error


def even(shape: tuple[int, int]) -> tuple[int, int]:
    """The shape to draw frames in, since yuv420p has no odd sizes."""
    width, height = shape
    return width + width % 2, height + height % 2


def check(path: Path, shape: tuple[int, int]) -> None:
    """Fail now, not after a long search, if ffmpeg cannot make this video."""
    width, height = even(shape)
    if not _fits(width, height):
        size = max(shape)
        while not _fits(*even((round(size * min(shape) / max(shape)), size))):
            size -= 1
        raise UsageError(
            f"{path} would be {width:,} x {height:,} pixels, which is more than ffmpeg takes. "
            f"Lower --output-size to {size} or less."
        )
    program = find()
    try:  # Only a trial shows that the program is an ffmpeg, and has the codec.
        with tempfile.TemporaryDirectory() as folder:
            encode([bytes(16 * 16 * 3)], Path(folder, "trial"), path.suffix.lower(), (16, 16), 1)
    except OSError as error:
        advice = f"Set {_OVERRIDE} to an ffmpeg with libx264 and libvpx, or write a GIF."
        if os.environ.get(_OVERRIDE):
            advice = f"{_OVERRIDE} is {program}: correct it, or unset it."
        raise PsolisaError(f"cannot write {path}: {reason(error)}. {advice}") from error


def encode(
    frames: Iterable[bytes], path: Path, extension: str, shape: tuple[int, int], fps: int | Fraction
) -> None:
    """Write RGB frames of an even shape, or raise OSError."""
    with encoding(path, extension, shape, fps) as write:
        for frame in frames:
            write(frame)


@contextlib.contextmanager
def encoding(
    path: Path, extension: str, shape: tuple[int, int], fps: int | Fraction
) -> Iterator[Callable[[bytes], None]]:
    """Yield a function that takes one frame. It, or the end of the block, may raise OSError.

    imageio's own writer ignores ffmpeg's exit code, so it misses a full disk.
    """
    source = f"-f rawvideo -pix_fmt rgb24 -s {shape[0]}x{shape[1]} -r {fps} -i -"
    options = f"-y {source} -vf {_COLOUR} {CODECS[extension]} -fflags +bitexact"
    with FfmpegProcess([*options.split(), f"file:{path}"], stdin=subprocess.PIPE) as run:
        pipe = cast(IO[bytes], run.process.stdin)

        def finish(whole: bool) -> None:
            with _unless_closed():
                pipe.close()
            run.wait()
            if not (whole and path.is_file() and path.stat().st_size):
                raise OSError("ffmpeg failed (it left before the video was made)")

        def write(frame: bytes) -> None:
            with _unless_closed():
                pipe.write(frame)
                pipe.flush()
                return
            finish(whole=False)

        yield write
        finish(whole=True)


class FfmpegProcess(contextlib.AbstractContextManager["FfmpegProcess"]):
    """One ffmpeg, which ends with the block. Its log is a file, so it can never fill a pipe."""

    def __init__(self, arguments: list[str], level: str = "error", **streams: Any) -> None:
        with contextlib.ExitStack() as undo:
            self._log = undo.enter_context(tempfile.TemporaryFile())
            try:
                self.process = start_in_own_group(
                    [find(), "-v", f"level+{level}", *arguments],
                    **{"stdout": self._log, "stderr": self._log} | streams,
                    env=os.environ | {"AV_LOG_FORCE_NOCOLOR": "1"},
                    restore_signals=False,  # so that a file-size limit is an error with a message
                )
            except OSError as error:
                raise OSError(f"ffmpeg did not start ({reason(error)})") from error
            undo.pop_all()

    def __exit__(self, *failure: object) -> None:
        with self._log, _unless_closed(), self.process:
            self.process.kill()

    def log(self) -> str:
        """The start and the end of the log. Ask only once ffmpeg has ended."""
        length = self._log.seek(0, os.SEEK_END)
        self._log.seek(0)
        head = self._log.read(_LOG_BYTES)
        self._log.seek(max(len(head), length - _LOG_BYTES))
        return (head + self._log.read()).decode(errors="replace").strip()

    def first_error(self) -> str | None:
        """The first error in the log, though ffmpeg may have carried on."""
        found = _ERROR.search(self.log())
        return found[1].strip() if found else None

    def wait(self) -> None:
        """Wait for the end, and raise OSError if it is a bad one."""
        code, log = self.process.wait(), self.log()
        if code or _FAILED_WRITE.search(log):
            why = self.first_error() or log.rpartition("\n")[2].strip() or f"exit code {code}"
            raise OSError(f"ffmpeg failed ({why})")


def _fits(width: int, height: int) -> bool:
    """The rule of av_image_check_size."""
    return 8 * (width + 128) * (height + 128) < 2**31 - 1


@contextlib.contextmanager
def _unless_closed() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows says the second
            raise
