"""The extension picks the writer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from psolisa import defaults
from psolisa.encoders import ffmpeg
from psolisa.errors import UsageError
from psolisa.limits import MAX_GIF_FPS
from psolisa.scene import formats as stills
from psolisa.system.files import StrPath, replacing
from psolisa.timelapse import apng, gif, svg, video, webp
from psolisa.timelapse.timeline import Timeline, Timing

BUDGET = 20_000_000  # bytes, unless the user chose the timing or a large size
_FEWEST_FRAMES = 6
_WRITERS: dict[str, Callable[[Timeline, Path], None]] = {
    ".gif": gif.write,
    ".webp": webp.write,
    ".png": apng.write,
    ".apng": apng.write,
    ".mp4": partial(video.write, ".mp4"),
    ".webm": partial(video.write, ".webm"),
    ".svg": svg.write,
}


def check_format(path: StrPath, timing: Timing, shape: tuple[int, int]) -> None:
    """Refuse a time-lapse that the format of `path` cannot hold, or has no working encoder for."""
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise UsageError(
            f"cannot tell the format of the time-lapse {path}: end it in {', '.join(_WRITERS)}"
        )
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
        while (
            may_thin and len(lapse) > _FEWEST_FRAMES and (size := scratch.stat().st_size) > BUDGET
        ):
            # Fewer frames differ more from each other, so aim low.
            lapse = lapse.thinned(max(_FEWEST_FRAMES, int(0.7 * len(lapse) * BUDGET / size)))
            writer(lapse, scratch)
