"""Time-lapses. A source gives scenes, pacing makes a timeline of them, and a writer encodes it."""

import os
from collections.abc import Sequence
from pathlib import Path

from psolisa.errors import UsageError
from psolisa.outputs.overwrite import OverwriteRule
from psolisa.outputs.paths import check_destinations
from psolisa.outputs.snapshots import is_snapshot_in
from psolisa.paper import OutputSize
from psolisa.scene.sizes import output_shape
from psolisa.system.files import StrPath
from psolisa.timelapse.formats import check_format, write
from psolisa.timelapse.pacing import pace
from psolisa.timelapse.sources import Source, scenes_of
from psolisa.timelapse.timeline import Timeline, Timing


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
    shape = output_shape(scenes[-1], size)
    on_disk = source if isinstance(source, str | os.PathLike) else None
    for path in paths:
        check_format(path, timing, shape)
        if on_disk is not None and is_snapshot_in(on_disk, path):
            raise UsageError(f"{path} is a name that belongs to the source. Choose another.")
    rule = OverwriteRule(paths, [on_disk], [scenes[-1].details.get("source")])
    check_destinations([], rule, list(map(Path, paths)))
    return pace(scenes, timing, shape)
