"""Where frames go. Each writer is a block that takes scenes, and completes its file at the end."""

import contextlib
import itertools
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from psolisa.encoders import ffmpeg, gif
from psolisa.encoders.palette import Palette
from psolisa.errors import PsolisaError, UsageError, unknown_format
from psolisa.footage.clip import Clip, EvenSample, Excerpt
from psolisa.footage.movie import Movie
from psolisa.outputs.paths import is_folder
from psolisa.outputs.write_log import WriteLog
from psolisa.scene import Scene
from psolisa.scene.formats.raster import on_white, to_image
from psolisa.system.files import StrPath, move_over, reason, replacing

Write = Callable[[Scene], None]

FOLDER = "/"
_ENDINGS = (*ffmpeg.CODECS, ".gif")
_FRAME_NAME = re.compile(r"[0-9]{6}\.(json|svg)", re.IGNORECASE)
_PALETTE_FRAMES = 32


@dataclass(frozen=True)
class Output:
    path: Path
    kind: str  # an ending, or FOLDER

    @classmethod
    def named(cls, name: StrPath) -> "Output":
        path = Path(name)
        if is_folder(name) or (not path.suffix and str(name) != "-"):  # such as .frames
            return cls(path, FOLDER)
        if path.suffix.lower() not in _ENDINGS:
            raise unknown_format(path, _ENDINGS, ", or in / for a folder of frames")
        return cls(path, path.suffix.lower())

    def check(self, shape: tuple[int, int]) -> None:
        """Fail now, not after a long search."""
        if self.kind in ffmpeg.CODECS:
            ffmpeg.check(self.path, shape)
        with contextlib.suppress(OSError):
            if self.kind == FOLDER and any(map(_FRAME_NAME.fullmatch, os.listdir(self.path))):  # noqa: PTH208
                raise UsageError(
                    f"{self.path} has another run's frames. Move them, or name another folder."
                )

    def writing(
        self, clip: Clip, part: Excerpt, shape: tuple[int, int]
    ) -> contextlib.AbstractContextManager[Write]:
        if self.kind == FOLDER:
            return _folder(self.path)
        if self.kind == ".gif":
            return _gif(self.path, part, shape)
        return _movie(self, clip, part, ffmpeg.even(shape))


@contextlib.contextmanager
def _folder(path: Path) -> Iterator[Write]:
    numbers = itertools.count(1)

    def write(scene: Scene) -> None:
        number = next(numbers)
        for ending in ("json", "svg"):  # the scene first, since it can redraw the picture
            scene.save(path / f"{number:06d}.{ending}")

    yield write


@contextlib.contextmanager
def _gif(path: Path, part: Excerpt, shape: tuple[int, int]) -> Iterator[Write]:
    """One palette has to suit the whole film, so the scenes wait on disk until the end."""
    sample, count = EvenSample[Scene](_PALETTE_FRAMES), 0
    with replacing(path) as scratch, tempfile.TemporaryFile(dir=scratch.parent) as spool:

        def write(scene: Scene) -> None:
            nonlocal count
            spool.write(pickle.dumps(on_white(scene)))
            sample.add(scene)
            count += 1

        yield write
        palette = Palette.choose(sample.items, [(scene, 1) for scene in sample.items])
        spool.seek(0)
        frames = (palette.indices(to_image(pickle.load(spool), shape)) for _ in range(count))
        starts = (round(100 * frame / part.rate) for frame in itertools.count())
        delays = (end - start for start, end in itertools.pairwise(starts))
        gif.encode(frames, delays, scratch, shape, palette)


@contextlib.contextmanager
def _movie(output: Output, clip: Clip, part: Excerpt, shape: tuple[int, int]) -> Iterator[Write]:
    """The sound is added last, when the picture's length is known whatever ended it."""
    drawing: Future[None] | None = None
    count = 0
    with replacing(output.path) as scratch:
        with (
            ThreadPoolExecutor(1) as painter,
            ffmpeg.encoding(scratch, output.kind, shape, part.rate) as feed,
        ):

            def write(scene: Scene) -> None:
                """Draw and encode this frame while the next is being searched."""
                nonlocal drawing, count
                if drawing is not None:
                    drawing.result()
                drawing = painter.submit(lambda: feed(to_image(on_white(scene), shape).tobytes()))
                count += 1

            yield write
            if drawing is not None:
                drawing.result()
        if isinstance(clip, Movie) and clip.has_sound:
            dubbed = scratch.with_stem(f"{scratch.stem}-sound")
            try:
                clip.add_sound(scratch, dubbed, output.kind, part, count)
                move_over(dubbed, scratch)
            except OSError as error:
                clip.notes[f"Warning: {output.path} has no sound, since {reason(error)}."] = None
            finally:
                dubbed.unlink(missing_ok=True)


class Writers(contextlib.ExitStack):
    """Feeds several outputs. One that fails is noted in the log, and the others go on."""

    def __init__(self, log: WriteLog) -> None:
        super().__init__()
        self._log = log
        self.open: dict[Path, tuple[contextlib.ExitStack, Write]] = {}

    def start(self, path: Path, writing: contextlib.AbstractContextManager[Write]) -> None:
        block = self.enter_context(contextlib.ExitStack())
        self.open[path] = block, block.enter_context(writing)

    def write(self, scene: Scene) -> None:
        for path, (block, write) in list(self.open.items()):
            try:
                write(scene)
            except (OSError, MemoryError, PsolisaError):
                del self.open[path]
                with self._log.attempt(path), block:  # the writer names its file, and clears up
                    raise

    def finish(self) -> None:
        for path, (block, _) in self.open.items():
            with self._log.attempt(path):
                block.close()
