"""The ending picks the writer, from the table in output_formats.py."""

from pathlib import Path

from psolisa import defaults
from psolisa.errors import UsageError, unknown_format
from psolisa.export.encoders import ffmpeg
from psolisa.export.timelapse.timeline import Timeline, Timing
from psolisa.output_formats import MOVING, TIMELAPSES, check_side, imported
from psolisa.system.files import StrPath, replacing

BUDGET = 20_000_000  # bytes, unless the user chose the timing or a large size
_MIN_FRAMES = 6


def check_format(path: StrPath, timing: Timing, frame_size: tuple[int, int]) -> None:
    """Refuse a time-lapse that the format of `path` cannot hold, or has no working encoder for."""
    if (ending := Path(path).suffix.lower()) not in TIMELAPSES:
        raise unknown_format(f"the time-lapse {path}", TIMELAPSES)
    if timing.fps > (most := (form := MOVING[ending]).most_fps):
        raise UsageError(f"a {form.title} plays at most {most} frames a second. Lower the fps.")
    check_side(form, path, max(frame_size))
    if form.ffmpeg:
        ffmpeg.check(Path(path), frame_size)


def write(lapse: Timeline, path: StrPath) -> None:
    writer = imported(__package__, str(MOVING[Path(path).suffix.lower()].timelapse))
    may_thin = not lapse.timing.chosen and max(lapse.page.pixels) <= defaults.OUTPUT_SIZE
    with replacing(path) as scratch:
        writer(lapse, scratch)
        while may_thin and len(lapse) > _MIN_FRAMES and (size := scratch.stat().st_size) > BUDGET:
            # Fewer frames differ more from each other, so aim low.
            lapse = lapse.thinned(max(_MIN_FRAMES, int(0.7 * len(lapse) * BUDGET / size)))
            writer(lapse, scratch)
