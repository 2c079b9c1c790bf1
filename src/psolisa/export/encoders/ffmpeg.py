"""Any stream of frames as MP4, WebM or ProRes, through the ffmpeg that imageio ships."""

import contextlib
import errno
import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, cast

import numpy as np

from psolisa.errors import PsolisaError, UsageError
from psolisa.native import kernels
from psolisa.scene.formats.raster import Pixels, as_numbers
from psolisa.system.extras import require
from psolisa.system.files import reason
from psolisa.system.processes import start_in_own_group, widen_pipe

Frame = bytes | memoryview

# Flat shapes gain little from a closer search for motion.
_X264 = "-preset veryfast -x264-params subme=1:me=dia:bframes=1"
CODECS = {
    ".mp4": f"-f mp4 -c:v libx264 {_X264} -crf 18 -movflags +faststart",
    ".webm": "-f webm -c:v libvpx-vp9 -deadline realtime -cpu-used 6 -crf 24 -b:v 0",
    ".mov": "-f mov -c:v prores_ks -profile:v 4444 -qscale:v 4 -vendor apl0 -movflags +write_colr",
}
WITH_ALPHA = {".webm": "yuva420p", ".mov": "yuva444p10le"}
_SOUND = {
    ".mp4": "-f mp4 -c:a aac -movflags +faststart",
    ".webm": "-f webm -c:a libopus",
    ".mov": "-f mov -c:a pcm_s24le -movflags +write_colr",
}

_FROM_RGBA = "scale=out_color_matrix=bt709:flags=accurate_rnd,format={},"
# Untagged, a video's colours depend on each player's guess.
_TAGS = "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
_OVERRIDE = "IMAGEIO_FFMPEG_EXE"
# Some versions say one of these, yet exit with 0.
_FAILED_WRITE = re.compile(r"Error (writing trailer|closing file|muxing)|av_interleaved_write")
# Only ffmpeg's own errors have a level. Its libraries and the system's loader also print.
_ERROR = re.compile(r"\[(?:error|fatal|panic)\] (?:.*\] )?(.+)")
_LOG_BYTES = 1 << 20


def find() -> str:
    purpose = "Writing MP4, WebM or MOV"
    try:
        return str(require("imageio_ffmpeg", "video", purpose).get_ffmpeg_exe())
    except RuntimeError as error:
        raise PsolisaError(
            f"{purpose} needs ffmpeg, and the 'video' extra has none for this machine. "
            "Install ffmpeg, or write a GIF."
        ) from error


def even(frame_size: tuple[int, int]) -> tuple[int, int]:
    """The size to draw frames in, since yuv420p has no odd sizes."""
    width, height = frame_size
    return width + width % 2, height + height % 2


def check(path: Path, frame_size: tuple[int, int]) -> None:
    """Fail now, not after a long search, if ffmpeg cannot make this video."""
    width, height = even(frame_size)
    if not _fits(width, height):
        size = max(frame_size)
        while not _fits(*even((round(size * min(frame_size) / max(frame_size)), size))):
            size -= 1
        raise UsageError(
            f"{path} would be {width:,} x {height:,} pixels, which is more than ffmpeg takes. "
            f"Lower --output-size to {size} or less."
        )
    program = find()
    try:  # Only a trial shows that the program is an ffmpeg, and has the codec.
        with tempfile.TemporaryDirectory() as folder:
            frame = as_input(np.zeros((16, 16, 4), np.uint8), extension := path.suffix.lower())
            encode([frame], Path(folder, "trial"), extension, (16, 16), 1)
    except OSError as error:
        advice = f"Set {_OVERRIDE} to an ffmpeg with libx264 and libvpx, or write a GIF."
        if os.environ.get(_OVERRIDE):
            advice = f"{_OVERRIDE} is {program}: correct it, or unset it."
        raise PsolisaError(f"cannot write {path}: {reason(error)}. {advice}") from error


def as_input(pixels: Pixels, extension: str, *, alpha: bool = False) -> Frame:
    """A frame of an even size, as `encoding` takes it. ffmpeg converts as slowly as it encodes."""
    if _takes_rgba(extension, alpha):
        return pixels.data
    planes = np.empty(pixels.size * 3 // 8, np.uint8)
    kernels().to_yuv420(as_numbers(pixels), planes)
    return planes.data


def encode(
    frames: Iterable[Frame],
    path: Path,
    extension: str,
    frame_size: tuple[int, int],
    fps: int | Fraction,
) -> None:
    """Write frames from `as_input`, or raise OSError."""
    with encoding(path, extension, frame_size, fps) as write:
        for frame in frames:
            write(frame)


@contextlib.contextmanager
def encoding(
    path: Path,
    extension: str,
    frame_size: tuple[int, int],
    fps: int | Fraction,
    alpha: bool = False,
) -> Iterator[Callable[[Frame], None]]:
    """Yield a function that takes a frame from `as_input`. It, or the block, may raise OSError."""
    given, filters = "yuv420p", _TAGS
    if _takes_rgba(extension, alpha):
        given, filters = "rgba", _FROM_RGBA.format(WITH_ALPHA[extension]) + _TAGS
    source = f"-f rawvideo -pix_fmt {given} -s {frame_size[0]}x{frame_size[1]} -r {fps} -i -"
    with _feeding(f"{source} -vf {filters} {CODECS[extension]}".split(), path) as write:
        yield write


def _takes_rgba(extension: str, alpha: bool) -> bool:
    return alpha or extension == ".mov"


def add_sound(
    silent: Path, samples: Iterable[bytes], rate: int, layout: str, path: Path, extension: str
) -> None:
    """Copy a video, with these 32-bit samples for its sound, or raise OSError."""
    source = f"-f f32le -ar {rate} -ch_layout {layout} -i -"
    rest = f"-map 1:v -map 0:a -c:v copy {_SOUND[extension]}"
    with _feeding([*source.split(), "-i", f"file:{silent}", *rest.split()], path) as write:
        for chunk in samples:
            write(chunk)


@contextlib.contextmanager
def _feeding(options: list[str], path: Path) -> Iterator[Callable[[Frame], None]]:
    """imageio's own writer ignores ffmpeg's exit code, so it misses a full disk."""
    arguments = ["-y", *options, "-fflags", "+bitexact", f"file:{path}"]
    with _Process(arguments) as run:
        pipe = cast(IO[bytes], run.process.stdin)
        widen_pipe(pipe)

        def finish(whole: bool) -> None:
            with _unless_closed():
                pipe.close()
            run.wait()
            if not (whole and path.is_file() and path.stat().st_size):
                raise OSError("ffmpeg failed (it left before the video was made)")

        def write(frame: Frame) -> None:
            with _unless_closed():
                pipe.write(frame)
                pipe.flush()
                return
            finish(whole=False)

        yield write
        finish(whole=True)


class _Process(contextlib.AbstractContextManager["_Process"]):
    """One ffmpeg, which ends with the block. Its log is a file, so it can never fill a pipe."""

    def __init__(self, arguments: list[str]) -> None:
        with contextlib.ExitStack() as undo:
            self._log = undo.enter_context(tempfile.TemporaryFile())
            try:
                self.process = start_in_own_group(
                    [find(), "-v", "level+error", *arguments],
                    stdin=subprocess.PIPE,
                    stdout=self._log,
                    stderr=self._log,
                    env=os.environ | {"AV_LOG_FORCE_NOCOLOR": "1"},
                    restore_signals=False,  # so that a file-size limit is an error with a message
                )
            except OSError as error:
                raise OSError(f"ffmpeg did not start ({reason(error)})") from error
            undo.pop_all()

    def __exit__(self, *failure: object) -> None:
        with self._log, _unless_closed(), self.process:
            self.process.kill()

    def _read_log(self) -> str:
        """The start and the end of the log. Ask only once ffmpeg has ended."""
        length = self._log.seek(0, os.SEEK_END)
        self._log.seek(0)
        head = self._log.read(_LOG_BYTES)
        self._log.seek(max(len(head), length - _LOG_BYTES))
        return (head + self._log.read()).decode(errors="replace").strip()

    def wait(self) -> None:
        """Wait for the end, and raise OSError if it is a bad one."""
        if why := failure(self.process.wait(), self._read_log()):
            raise OSError(f"ffmpeg failed ({why})")


def failure(code: int, log: str) -> str | None:
    """What went wrong, if anything did."""
    if not code and not _FAILED_WRITE.search(log):
        return None
    found = _ERROR.search(log)
    return (found[1] if found else log.rpartition("\n")[2]).strip() or f"exit code {code}"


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
