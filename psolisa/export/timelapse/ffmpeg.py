"""Any stream of frames as MP4 or WebM, through the ffmpeg that imageio ships."""

import contextlib
import errno
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path

from psolisa.errors import PsolisaError, UsageError, require
from psolisa.files import reason
from psolisa.processes import start_sheltered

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


def find() -> str:
    try:
        return str(require("imageio_ffmpeg", "video", "MP4 or WebM").get_ffmpeg_exe())
    except RuntimeError as error:
        raise PsolisaError(
            "MP4 or WebM needs ffmpeg, and the 'video' extra has none for this machine. "
            "Install ffmpeg, or write a GIF."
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
    """Write RGB frames of an even shape, or raise OSError.

    imageio's own writer ignores ffmpeg's exit code, so it misses a full disk.
    """
    source = f"-f rawvideo -pix_fmt rgb24 -s {shape[0]}x{shape[1]} -r {fps} -i -"
    options = f"-y -v level+error {source} -vf {_COLOUR} {CODECS[extension]} -fflags +bitexact"
    with tempfile.TemporaryFile() as log:
        try:
            ffmpeg = start_sheltered(
                [find(), *options.split(), f"file:{path}"],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | {"AV_LOG_FORCE_NOCOLOR": "1"},
                restore_signals=False,  # so that a file-size limit is an error with a message
            )
        except OSError as error:
            raise OSError(f"ffmpeg did not start ({reason(error)})") from error
        try:
            whole = _feed(ffmpeg, frames)
            ffmpeg.wait()
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
        log.seek(0)
        said = log.read().decode(errors="replace").strip()
    if ffmpeg.returncode or _FAILED_WRITE.search(said):
        why = _ERROR.findall(said) or said.splitlines()[-1:] or [f"exit code {ffmpeg.returncode}"]
        raise OSError(f"ffmpeg failed ({why[0].strip()})")
    if not (whole and path.is_file() and path.stat().st_size):
        raise OSError("ffmpeg failed (it left before the video was made)")


def _fits(width: int, height: int) -> bool:
    """The rule of av_image_check_size."""
    return 8 * (width + 128) * (height + 128) < 2**31 - 1


def _feed(ffmpeg: subprocess.Popen[bytes], frames: Iterable[bytes]) -> bool:
    """Whether ffmpeg took every frame. If not, its log says why."""
    assert ffmpeg.stdin is not None
    with _unless_closed(), ffmpeg.stdin as pipe:
        for frame in frames:
            pipe.write(frame)
        pipe.flush()
        return True
    return False


@contextlib.contextmanager
def _unless_closed() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows says the second
            raise
