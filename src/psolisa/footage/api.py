"""A video, as one call."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from psolisa.footage.run import Report, VideoRun
from psolisa.footage.shots import Frame
from psolisa.options.settings import Settings
from psolisa.picture import Source
from psolisa.spellings import rate, seconds
from psolisa.styles.api import asks_to_stop, shape_count
from psolisa.system.files import StrPath

__all__ = ["Frame", "Report", "video"]


def video(
    source: StrPath,
    output: StrPath | Sequence[StrPath],
    triangles: int | None = None,
    *,
    shapes: int | None = None,
    start: float | str = 0,
    duration: float | str | None = None,
    fps: float | str | None = None,
    mask: Source | None = None,
    resume: bool = False,
    callback: Callable[[Frame], object] | None = None,
    **options: Any,
) -> Report:
    """Redraw a video with shapes that move with the picture.

        video("clip.mp4", "art.mp4", triangles=300, duration=5)

    `source` is a video, an animated picture or a folder of numbered frames. Each `output` is an
    .mp4, a .webm, a .mov, a .gif, numbered PNGs such as "art/####.png", or a folder for a scene and
    an SVG of every frame. The options are those of `psolisa video --help`. `callback` gets each new
    `Frame`, and stops the work by returning True.

    Bad input raises `PsolisaError`. Before a later failure or Ctrl-C is raised, the outputs are
    completed with the frames so far.
    """
    outputs = [output] if isinstance(output, str | os.PathLike) else output
    settings = Settings(shape_count(triangles, shapes), **options)
    span = seconds("start", start), seconds("duration", duration), rate("fps", fps)
    with VideoRun(source, outputs, settings, mask, span, resume) as run:
        report = run.run(partial(asks_to_stop, callback))
    if run.log.failures:
        raise run.log.failures[0]
    return report
