"""The extension picks the writer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from psolisa import defaults
from psolisa.encoders import ffmpeg
from psolisa.errors import UsageError, unknown_format
from psolisa.limits import MAX_GIF_FPS
from psolisa.scene import formats as stills
from psolisa.system.files import StrPath, replacing
from psolisa.timelapse import apng, encoded, svg, webp
from psolisa.timelapse.timeline import Timeline, Timing

BUDGET = 20_000_000  # bytes, unless the user chose the timing or a large size
_MIN_FRAMES = 6
_WRITERS: dict[str, Callable[[Timeline, Path], None]] = {
    ".gif": encoded.write_gif,
    ".webp": webp.write,
    ".png": apng.write,
    ".apng": apng.write,
    ".mp4": partial(encoded.write_video, ".mp4"),
    ".webm": partial(encoded.write_video, ".webm"),
    ".svg": svg.write,
}


def check_format(path: StrPath, timing: Timing, shape: tuple[int, int]) -> None:
    """Refuse a time-lapse that the format of `path` cannot hold, or has no working encoder for."""
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise unknown_format(f"the time-lapse {path}", _WRITERS)
    if extension == ".gif" and timing.fps > MAX_GIF_FPS:
        raise UsageError(f"a GIF plays at most {MAX_GIF_FPS} frames a second. Lower the fps.")
    if extension == ".webp":
        stills.check_format(path, max(shape))
    if extension in ffmpeg.CODECS:
        ffmpeg.check(Path(path), shape)


def write(lapse: Timeline, path: StrPath) -> None:
    writer = _WRITERS[Path(path).suffix.lower()]
    may_thin = not lapse.timing.chosen and max(lapse.shape) <= defaults.OUTPUT_SIZE
    with replacing(path) as scratch:
        writer(lapse, scratch)
        while may_thin and len(lapse) > _MIN_FRAMES and (size := scratch.stat().st_size) > BUDGET:
            # Fewer frames differ more from each other, so aim low.
            lapse = lapse.thinned(max(_MIN_FRAMES, int(0.7 * len(lapse) * BUDGET / size)))
            writer(lapse, scratch)
