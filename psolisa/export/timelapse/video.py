"""MP4 and WebM, from the ffmpeg that imageio ships."""

import contextlib
import subprocess
import tempfile
from pathlib import Path

from psolisa.errors import PsolisaError, require
from psolisa.export.raster import on_white, to_image
from psolisa.export.timelapse.film import Film

# Untagged, a video's colours depend on each player's guess.
_COLOUR = (
    "scale=out_color_matrix=bt709:flags=accurate_rnd,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
)


def find_ffmpeg() -> str:
    try:
        return str(require("imageio_ffmpeg", "video", "MP4 or WebM").get_ffmpeg_exe())
    except RuntimeError as error:
        raise PsolisaError(
            "MP4 or WebM needs ffmpeg, and the 'video' extra has none for this machine. "
            "Install ffmpeg, or write a GIF."
        ) from error


def write_mp4(film: Film, path: Path) -> None:
    _encode(film, path, "-f mp4 -c:v libx264 -preset veryfast -crf 18 -movflags +faststart")


def write_webm(film: Film, path: Path) -> None:
    _encode(film, path, "-f webm -c:v libvpx-vp9 -deadline realtime -cpu-used 6 -crf 24 -b:v 0")


def _encode(film: Film, path: Path, codec: str) -> None:
    """Run ffmpeg directly: imageio's writer ignores its exit code, so it misses a full disk."""
    width, height = (side + side % 2 for side in film.shape)  # yuv420p has no odd sizes
    source = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {film.timing.fps} -i -"
    options = f"-y -v error {source} -vf {_COLOUR} {codec} -fflags +bitexact"
    frames = film.frames(lambda scene: to_image(on_white(scene), (width, height)).tobytes())
    with tempfile.TemporaryFile() as log:
        ffmpeg = subprocess.Popen(
            [find_ffmpeg(), *options.split(), f"file:{path}"],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
            restore_signals=False,  # so that a file-size limit is an error with a message
        )
        assert ffmpeg.stdin is not None
        try:
            with contextlib.suppress(BrokenPipeError), ffmpeg.stdin:  # the log will say why
                for frame, ticks in zip(frames, film.ticks, strict=True):
                    ffmpeg.stdin.writelines([frame] * ticks)
            ffmpeg.wait()
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
        log.seek(0)
        complaints = log.read().decode(errors="replace").splitlines()
    # Some versions complain of a failed write, yet exit with 0.
    if ffmpeg.returncode or complaints:
        why = complaints[0].split("] ")[-1] if complaints else f"exit code {ffmpeg.returncode}"
        raise OSError(f"ffmpeg failed ({why})")
