"""A folder of a video's frames, drawn again with no search."""

import contextlib
import functools
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from psolisa.errors import PsolisaError, UsageError
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.snapshots import scene_files
from psolisa.export.write_log import WriteLog
from psolisa.footage import destinations, timing_file
from psolisa.footage.clip import checked_rate, excerpt_of
from psolisa.footage.decoders.timing import steady
from psolisa.footage.run_marks import Mark, run_name
from psolisa.footage.timing_file import Origin
from psolisa.footage.video_file import Movie
from psolisa.footage.writers import Film, Writers
from psolisa.scene import Scene
from psolisa.scene.sizes import screen_page
from psolisa.system.digests import clip_digest, quick_digest
from psolisa.system.files import StrPath


def render_frames(
    folder: Path,
    names: Sequence[StrPath],
    prepare: Callable[[Scene], Scene],
    *,
    fps: float | None,
    duration: float | None,
    watch: Callable[[int, int], bool],
) -> WriteLog:
    """`watch` gets how many frames are done and how many there are, and may stop the work."""
    log, outputs, numbers = (
        WriteLog(),
        destinations.named_outputs(names),
        [int(path.stem) for path in scene_files(folder) if int(path.stem)],
    )
    if not numbers:
        raise PsolisaError(f"{folder} has no frames such as 000001.json")
    origin = timing_file.load(folder)
    if origin is None:
        if fps is None:
            raise UsageError(f"{folder} does not say how fast its frames go. Add --fps.")
        origin = Origin(checked_rate(fps))
        log.notes.append("There is no sound, since the folder does not name its source.")
    length = numbers[-1] / origin.rate
    part = excerpt_of(
        folder, origin.rate, lambda _: length, 0, duration, fps, destinations.most_fps(outputs)
    )
    if origin.unfinished:
        log.notes.append(
            f"The run that drew {folder} was stopped, so this is only part of the film."
        )
    if missing := numbers[-1] - len(numbers):
        log.notes.append(f"Frames missing from {folder}: {missing:,}. Others take their place.")

    @functools.lru_cache(1)
    def scene(number: int) -> Scene:
        return prepare(Scene.load(folder / f"{number:06d}.json"))

    first = scene(numbers[0])
    rule = OverwriteRule(names, [folder, *origin.sources], [origin.digest])
    destinations.check_paths(outputs, folder, rule)
    timed = [((number - 1) / origin.rate, number) for number in numbers]
    clear = origin.transparent or first.background is None
    origin = origin._replace(rate=part.rate, transparent=clear)
    if sound := _sound(origin, log):
        origin = origin._replace(sources=(sound.path,))
    frame_size, done, finished = screen_page(first).pixels, 0, False
    with destinations.Locks(outputs), Writers(Film(frame_size, origin, sound), log) as writers:
        destinations.check_outputs(outputs, frame_size)
        for output in outputs:
            writers.start(output)
        for done, number in enumerate(steady([*timed, (length, None)], part), 1):
            writers.write(scene(number))
            if watch(done, part.expected or done) or not writers.open:
                break
        else:
            finished = not origin.unfinished
        ends = (quick_digest(folder / f"{number:06d}.json") for number in (numbers[0], numbers[-1]))
        name = run_name("render", *ends, frame_size, part)
        writers.finish(Mark(name, finished, done, 0, 0))
    return log


def _sound(origin: Origin, log: WriteLog) -> Movie | None:
    """The source, if it is still there and still the same."""
    for path in filter(os.path.isfile, origin.sources):
        with contextlib.suppress(PsolisaError):
            if clip_digest(path) == origin.digest:
                return Movie(path)
    if origin.sources:
        log.notes.append(f"There is no sound, since {origin.sources[0]} has gone or changed.")
    return None
