"""Time-lapses. A source gives scenes, pacing makes a timeline of them, and a writer encodes it."""

import os
from collections.abc import Sequence
from pathlib import Path

from PIL.Image import Image

from psolisa.errors import UsageError
from psolisa.export.destinations import check_destinations
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.snapshots import is_snapshot_in
from psolisa.export.timelapse.formats import check_format, write
from psolisa.export.timelapse.pacing import pace
from psolisa.export.timelapse.reveal import photo_for, revealed
from psolisa.export.timelapse.sources import Source, scenes_of
from psolisa.export.timelapse.timeline import Timeline, Timing
from psolisa.paper import OutputSize, Page
from psolisa.picture import Source as Photo
from psolisa.scene.model import SceneData
from psolisa.scene.sizes import screen_page, sized, timelapse_page
from psolisa.system.files import StrPath


def animate(
    source: Source,
    path: StrPath,
    *,
    duration: float | str | None = None,
    fps: float | str | None = None,
    size: OutputSize | None = None,
    reveal: Photo | None = None,
) -> None:
    """Write a time-lapse as .gif, .webp, .png or .apng, .mp4, .webm or .svg.

        animate(result.scene, "mona.gif", duration=10)

    From a scene or a scene file, the shapes arrive in paint order. A snapshot folder or a
    sequence of scenes plays in its own order. `duration` is in seconds, with the hold on the last
    frame. `size` is the long side, or both sides as in "1080x1920". `reveal` is the photo that was
    drawn, to open on and to compare the result with. Bad input raises `PsolisaError`.
    """
    timing = Timing.of(duration, fps, reveal=reveal is not None)
    write(prepare(source, [path], timing, size, reveal), path)


def prepare(
    source: Source,
    paths: Sequence[StrPath],
    timing: Timing,
    size: OutputSize | None,
    reveal: Photo | None = None,
    *,
    full_size: bool = False,
) -> Timeline:
    """Make a timeline, after checking that it can be written to each of `paths`."""
    scenes = scenes_of(source, timing)
    last = sized(scenes[-1], size)
    page, photo = plan(last, paths, timing, reveal, full_size=full_size or size is not None)
    inputs = [each if isinstance(each, str | os.PathLike) else None for each in (source, reveal)]
    for path in paths:
        if inputs[0] is not None and is_snapshot_in(inputs[0], path):
            raise UsageError(f"{path} is a name that belongs to the source. Choose another.")
    check_destinations([], OverwriteRule(paths, inputs, [last.source]), list(map(Path, paths)))
    return revealed(pace(scenes, timing, page), photo)


def plan(
    scene: SceneData,
    paths: Sequence[StrPath],
    timing: Timing,
    reveal: Photo | None,
    *,
    full_size: bool,
) -> tuple[Page, Image | None]:
    """The page and the photo, or a refusal. A print is shrunk for a screen, unless `full_size`."""
    page = screen_page(scene) if full_size else timelapse_page(scene)
    for path in paths:
        check_format(path, timing, page.pixels)
    return page, None if reveal is None else photo_for(scene, reveal, page.picture)
