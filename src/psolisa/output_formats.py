"""Every format that can be written. The help, the checks and the studio's list follow from these.

A writer is named as "module.function", and is imported only when it is needed.
"""

import importlib
from collections.abc import Iterable
from pathlib import PurePath
from typing import Any, NamedTuple

from psolisa import limits
from psolisa.errors import UsageError, unknown_format

_WEBP_SIDE = 16_383


class Still(NamedTuple):
    ending: str
    writer: str  # in scene/formats/. It takes a scene and its page, and returns bytes
    title: str = ""  # in the studio, which leaves out a format that has none
    use: str = ""
    alpha: bool = True
    longest_side: int = limits.MAX_OUTPUT_SIZE
    pixels: bool = False  # Its writer also takes `on_progress`, and yields the bytes in parts
    memory: int = 0  # bytes for each pixel, if it is not written in bands
    limited: bool = False  # in what shapes it holds. Its module has `refusal` and `scene_refusal`
    plotted: bool = False  # one pen at a time
    warns: bool = False  # of what it leaves out. Its module has `warning`


class Moving(NamedTuple):
    ending: str
    timelapse: str | None  # its writer in export/timelapse/. It takes a timeline and a path
    video: bool  # whether `psolisa video` writes it
    title: str = ""
    use: str = ""
    alpha: bool = True  # in a time-lapse
    longest_side: int = limits.MAX_FRAME_SIZE
    most_fps: int = limits.MAX_FPS
    ffmpeg: bool = False  # encodes it, with the settings in export/encoders/ffmpeg.py


# fmt: off
STILLS = {each.ending: each for each in (
    Still(".svg", "svg.encode", "SVG", "Sharp at any size"),
    Still(".pdf", "pdf.encode", "PDF", "For print"),
    Still(".png", "png.encode", "PNG", "Exact pixels", pixels=True),
    Still(".jpg", "jpeg.encode", "JPEG", "For sharing", alpha=False, pixels=True),
    Still(".jpeg", "jpeg.encode", alpha=False, pixels=True),
    Still(".webp", "webp.encode", "WebP", "For the web; a poster takes gigabytes",
          longest_side=_WEBP_SIDE, pixels=True, memory=26),
    Still(".plot.svg", "plotter.encode", "Plotter SVG", "A layer for each pen", limited=True,
          plotted=True),
    Still(".cut.svg", "cutter.encode", "Cutter SVG", "A layer for each colour", limited=True,
          warns=True),
    Still(".json", "scene_file.encode", "Scene", "To reopen later"),
    Still(".geometrize.json", "geometrize.write.encode", "Geometrize JSON", "For game importers",
          longest_side=limits.MAX_FRAME_SIZE, limited=True),
)}
MOVING = {each.ending: each for each in (
    Moving(".mp4", "gif_and_video.write_mp4", True, "MP4", "For social media",
           alpha=False, ffmpeg=True),
    Moving(".webm", "gif_and_video.write_webm", True, alpha=False, ffmpeg=True),
    Moving(".gif", "gif_and_video.write_gif", True, "GIF", "For chats", alpha=False,
           most_fps=limits.MAX_GIF_FPS),
    Moving(".mov", None, True, ffmpeg=True),
    Moving(".webp", "webp.write", False, longest_side=_WEBP_SIDE),
    Moving(".png", "apng.write", True),
    Moving(".apng", "apng.write", False),
    Moving(".svg", "svg.write", False),
)}
# fmt: on
TIMELAPSES = [ending for ending, each in MOVING.items() if each.timelapse]
ONLY_TIMELAPSES = [ending for ending in TIMELAPSES if ending not in STILLS]
VIDEOS = [ending for ending, each in MOVING.items() if each.video]


def ending_of(path: str | PurePath) -> str:
    """In lower case. That of a.plot.svg has both parts."""
    name = PurePath(path).name.lower()
    double = (ending for ending in STILLS if ending.count(".") > 1)
    return next(filter(name.endswith, double), PurePath(name).suffix)


def still_for(path: str | PurePath, long_side: int | None = None) -> Still:
    """The format that the name asks for, if that can hold so many pixels."""
    if (still := STILLS.get(ending_of(path))) is None:
        raise unknown_format(path, STILLS)
    check_side(still, path, long_side or 0)
    return still


def check_side(form: Still | Moving, path: object, long_side: int) -> None:
    if long_side > (most := form.longest_side):
        title = "WebP" if most == _WEBP_SIDE else form.title or form.ending[1:].upper()
        advice = "use PNG" if isinstance(form, Still) else "lower --output-size"
        raise UsageError(f"{title} holds at most {most:,} pixels a side; {advice} for {path}")


def listed(endings: Iterable[str]) -> str:
    """As a sentence has them."""
    *others, last = endings
    return f"{', '.join(others)} or {last}" if others else last


def imported(package: str, name: str) -> Any:
    module, _, function = name.rpartition(".")
    return getattr(importlib.import_module(f"{package}.{module}"), function)
