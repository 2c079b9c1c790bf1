"""Time-lapses. A source gives scenes, pacing makes a timeline of them, and a writer encodes it."""

import os
from collections.abc import Sequence
from pathlib import Path

from psolisa.errors import UsageError
from psolisa.export.destinations import check_destinations
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.snapshots import is_snapshot_in
from psolisa.export.timelapse.formats import check_format, write
from psolisa.export.timelapse.pacing import pace
from psolisa.export.timelapse.sources import Source, scenes_of
from psolisa.export.timelapse.timeline import Timeline, Timing
from psolisa.paper import OutputSize
from psolisa.scene.sizes import output_pixels
from psolisa.system.files import StrPath


def animate(
    source: Source,
    path: StrPath,
    *,
    duration: float | None = None,
    fps: int | None = None,
    size: OutputSize | None = None,
) -> None:
    """Write a time-lapse as .gif, .webp, .png or .apng, .mp4, .webm or .svg.

        animate(result.scene, "mona.gif", duration=10)

    From a scene or a scene file, the shapes arrive in paint order. A snapshot folder or a
    sequence of scenes plays in its own order. `duration` is in seconds, with the hold on the last
    frame, and `size` is the long side. Bad input raises `PsolisaError`.
    """
    write(prepare(source, [path], Timing.of(duration, fps), size), path)


def prepare(
    source: Source, paths: Sequence[StrPath], timing: Timing, size: OutputSize | None
) -> Timeline:
    """Make a timeline, after checking that it can be written to each of `paths`."""
    scenes = scenes_of(source, timing)
    frame_size = output_pixels(scenes[-1], size)
    on_disk = source if isinstance(source, str | os.PathLike) else None
    for path in paths:
        check_format(path, timing, frame_size)
        if on_disk is not None and is_snapshot_in(on_disk, path):
            raise UsageError(f"{path} is a name that belongs to the source. Choose another.")
    rule = OverwriteRule(paths, [on_disk], [scenes[-1].source])
    check_destinations([], rule, list(map(Path, paths)))
    return pace(scenes, timing, frame_size)
