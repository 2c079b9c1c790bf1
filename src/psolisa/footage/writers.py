"""Where frames go. Each writer is a block that takes scenes, and completes its file at the end."""

import contextlib
import itertools
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TypeVar

from psolisa.errors import PsolisaError
from psolisa.export.encoders import ffmpeg, gif
from psolisa.export.encoders.palette import Palette
from psolisa.export.overwrite import PARTIAL
from psolisa.export.write_log import WriteLog
from psolisa.footage import run_marks, timing_file
from psolisa.footage.clip import EvenSample
from psolisa.footage.decoders.pipe_protocol import SAMPLE_RATE
from psolisa.footage.destinations import FOLDER, SEQUENCE, Output
from psolisa.footage.run_marks import Mark
from psolisa.footage.timing_file import Origin
from psolisa.footage.video_file import Movie, NoSoundError
from psolisa.output_formats import MOVING
from psolisa.paper import Page
from psolisa.scene import Scene
from psolisa.scene.formats import png
from psolisa.scene.formats.raster import on_white, page_pixels
from psolisa.scene.sizes import screen_page
from psolisa.system.files import (
    move_over,
    names_beside,
    put_in_place,
    real_path,
    replacing,
    scratch_beside,
    write_bytes,
)

Write = Callable[[Scene], None]
Drawn = TypeVar("Drawn")

_PALETTE_FRAMES = 32


class Film(NamedTuple):
    """What all of a run's outputs have in common."""

    frame_size: tuple[int, int]
    origin: Origin
    sound: Movie | None
    saved: int = 0  # frames that an earlier run may have written already


class Writers(contextlib.ExitStack):
    """Feeds several outputs. One that fails is noted in the log, and the others go on."""

    def __init__(self, film: Film, log: WriteLog) -> None:
        super().__init__()
        self._film, self._log = film, log
        self.open: dict[Path, tuple[contextlib.ExitStack, Write]] = {}
        self._on_white: list[Path] = []
        self._last: Scene | None = None
        self._mark: Mark

    def start(self, output: Output) -> None:
        film, block = self._film, self.enter_context(contextlib.ExitStack())
        alpha = output.kind in ffmpeg.WITH_ALPHA and film.origin.transparent
        if not output.is_one_file:
            writing = _files(output, film, lambda: self._mark)
        else:
            scratch = block.enter_context(self._one_file(output))
            if not MOVING[output.kind].ffmpeg:
                writing = _gif(scratch, film.origin.rate, film.frame_size)
            else:
                with_alpha = alpha or output.kind == ".mov"
                writing = _movie(scratch, output, film, with_alpha, self._log.notes)
        self._on_white += [] if alpha else [output.path]
        self.open[output.path] = block, block.enter_context(writing)

    def write(self, scene: Scene) -> None:
        self._last = scene
        for path, (block, write) in list(self.open.items()):
            try:
                write(scene)
            except (OSError, MemoryError, PsolisaError):
                del self.open[path]
                with self._log.attempt(path), block:  # the writer names its file, and clears up
                    raise

    def finish(self, mark: Mark) -> None:
        self._mark, self._log.unfinished = mark, not mark.finished
        for path, (block, _) in self.open.items():
            with self._log.attempt(path):
                block.close()
                if path in self._on_white and self._last is not None:
                    self._log.warn(path, self._last)

    @contextlib.contextmanager
    def _one_file(self, output: Output) -> Iterator[Path]:
        """Yield a scratch file. A stopped run's takes the place only of its own earlier parts."""

        def is_earlier_part(path: Path) -> bool:
            found, mark = run_marks.read(path), self._mark
            if found is None or found.finished:
                return False
            return found.run == mark.run and found.frames <= mark.frames

        with scratch_beside(output.path) as scratch:
            yield scratch
            run_marks.add(scratch, output.kind, self._mark)
            put_in_place(scratch, self._log.place(output.path, is_earlier_part))
        if self._mark.finished:
            parts = names_beside(real_path(output.path), PARTIAL)
            for part in itertools.takewhile(os.path.lexists, parts):
                if is_earlier_part(part):
                    with contextlib.suppress(OSError):
                        part.unlink()


@contextlib.contextmanager
def _in_background(write: Write) -> Iterator[Write]:
    """Write one frame while the next is being searched. A failure comes with the next."""
    writing: Future[None] | None = None

    def hand_over(scene: Scene) -> None:
        nonlocal writing
        if writing is not None:
            writing.result()
        writing = thread.submit(write, scene)

    with ThreadPoolExecutor(1) as thread:
        yield hand_over
        if writing is not None:
            writing.result()


def _page(scene: Scene, frame_size: tuple[int, int]) -> Page:
    return screen_page(scene)._replace(pixels=frame_size)


def _once(draw: Callable[[Scene], Drawn]) -> Callable[[Scene], Drawn]:
    """A frame that stays is not drawn again."""
    last: tuple[Scene, Drawn] | None = None

    def drawn(scene: Scene) -> Drawn:
        nonlocal last
        if last is None or scene is not last[0]:
            last = scene, draw(scene)
        return last[1]

    return drawn


@contextlib.contextmanager
def _files(output: Output, film: Film, mark: Callable[[], Mark]) -> Iterator[Write]:
    count = 0

    @_once
    def picture(scene: Scene) -> bytes:
        return b"".join(png.encode(scene, _page(scene, film.frame_size), lambda fraction: None))

    def write(scene: Scene) -> None:
        nonlocal count
        count += 1
        path, is_new = output.file_of(count), count > film.saved
        if output.kind == SEQUENCE:
            if is_new or not path.exists():
                write_bytes(path, picture(scene))
            return
        if count == 1:
            timing_file.save(output.path, film.origin._replace(unfinished=True))
        for each in (path, path.with_suffix(".svg")):  # the scene first: it can redraw the picture
            if is_new or not each.exists():
                scene.save(each)

    with _in_background(write) as hand_over:
        yield hand_over
    if mark().finished and output.kind == FOLDER:
        timing_file.save(output.path, film.origin, str(mark()))
    elif mark().finished and run_marks.read(last := output.file_of(count)) is None:
        with replacing(last) as scratch:
            scratch.write_bytes(last.read_bytes())
            run_marks.add(scratch, SEQUENCE, mark())


@contextlib.contextmanager
def _gif(scratch: Path, rate: Fraction, frame_size: tuple[int, int]) -> Iterator[Write]:
    """One palette has to suit the whole film, so the scenes wait on disk until the end."""
    sample, count = EvenSample[Scene](_PALETTE_FRAMES), 0
    with tempfile.TemporaryFile(dir=scratch.parent) as spool:

        def write(scene: Scene) -> None:
            nonlocal count
            spool.write(pickle.dumps(on_white(scene)))
            sample.add(scene)
            count += 1

        yield write
        page = _page(sample.items[0], frame_size) if count else Page(frame_size)
        palette = Palette.choose(sample.items, [(scene, 1) for scene in sample.items], page)
        spool.seek(0)
        frames = (palette.indices(page_pixels(pickle.load(spool), page)) for _ in range(count))
        starts = (round(100 * frame / rate) for frame in itertools.count())
        delays = (end - start for start, end in itertools.pairwise(starts))
        gif.encode(frames, delays, scratch, frame_size, palette)


@contextlib.contextmanager
def _movie(
    scratch: Path, output: Output, film: Film, alpha: bool, notes: list[str]
) -> Iterator[Write]:
    """The sound is added last, when the picture's length is known whatever ended it."""
    frame_size, (rate, start, *_), count = ffmpeg.even(film.frame_size), film.origin, 0

    @_once
    def pixels(scene: Scene) -> ffmpeg.Frame:
        drawn = page_pixels(scene if alpha else on_white(scene), _page(scene, frame_size))
        return ffmpeg.as_input(drawn, output.kind, alpha=alpha)

    def write(scene: Scene) -> None:
        nonlocal count
        feed(pixels(scene))
        count += 1

    with (
        ffmpeg.encoding(scratch, output.kind, frame_size, rate, alpha) as feed,
        _in_background(write) as hand_over,
    ):
        yield hand_over
    if film.sound is not None and (layout := film.sound.sound_layout):
        dubbed = scratch.with_stem(f"{scratch.stem}-sound")
        try:
            with contextlib.closing(film.sound.sound(start, count / rate)) as samples:
                ffmpeg.add_sound(scratch, samples, SAMPLE_RATE, layout, dubbed, output.kind)
            move_over(dubbed, scratch)
        except NoSoundError as error:
            notes.append(f"Warning: {output.path} has no sound, since {error}.")
        finally:
            dubbed.unlink(missing_ok=True)
