"""Every frame of a run so far, in a file from which --resume carries on. See docs/video.md."""

import contextlib
import itertools
import json
import struct
import time
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from psolisa.errors import PsolisaError
from psolisa.footage.shots import Frame
from psolisa.scene import Scene
from psolisa.scene.packed import pack, unpack
from psolisa.scene.released_rows import scene_from_rows
from psolisa.system.files import flush_to_disk, open_to_read, reason

VERSION = 2
ENDING = ".resume"
_MAGIC = b"PSOlisa video journal\n"
_LENGTH = struct.Struct("<I")
_FRAME = ("width", "height", "background")
_SYNC_SECONDS = 2  # that a power cut may cost


class Journal(contextlib.ExitStack):
    """It is only ever added to, so a stop of any kind spoils at most its last record."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.head: dict[str, Any] = {}  # its first record
        self.count = 0  # frames that were saved before this run
        # Each that earlier runs wrote to, with the digest of what they found there, if known.
        self.outputs: dict[str, str | None] = {}
        self._file: IO[bytes] | None = None
        self._end, self._synced = 0, time.monotonic()
        self._last: Scene | None = None

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.path.is_file() else 0

    def survey(self) -> None:
        """Learn what it holds."""
        self.head, self.count, self.outputs = {}, 0, {}
        for head, _, end in _records(self.path):
            if head.get("version", 1) > VERSION:
                advice = "Upgrade PSOlisa"
                raise PsolisaError(f"cannot resume: a newer PSOlisa saved {self.path}. {advice}")
            self.head, self._end = self.head or head, end
            self.count += "psnr" in head
            self.outputs |= dict.fromkeys(head.get("outputs", ())) | head.get("found", {})

    def first_outputs(self) -> set[str]:
        """Those that its run began with, which are quick to read."""
        records = itertools.islice(_records(self.path), 2) if self.size else ()
        return {name for head, _, _ in records for name in head.get("outputs", ())}

    def frames(self) -> Iterator[Frame]:
        """Those that were saved before this run."""
        number, scene = 0, None
        for head, shapes, _ in _records(self.path) if self.count else ():
            if "scene" in head:
                scene = Scene(**head["scene"])
                if "layers" in head:
                    scene = replace(scene, layers=unpack(head["layers"], shapes))
                else:
                    scene = scene_from_rows(scene, shapes)
            if "psnr" in head and scene is not None and (number := number + 1) <= self.count:
                yield Frame(number, scene, head["psnr"], head["fresh"], head["blank"])

    def begin(self, outputs: Mapping[str, str]) -> None:
        """Open it for more frames. Each output comes with the digest of what it holds now."""
        with _failing(f"cannot write {self.path}"):
            self._file = self.enter_context(self.path.open("r+b" if self.count else "wb", 0))
            if self.count:
                self._file.truncate(self._file.seek(self._end))
            else:
                self._file.write(_MAGIC)
                self._append({"version": VERSION, **self.head})
            self._append({"version": VERSION, "outputs": list(outputs), "found": outputs})

    def add(self, frame: Frame) -> None:
        head: dict[str, Any] = {"psnr": frame.psnr, "fresh": frame.fresh, "blank": frame.blank}
        scene, shapes = frame.scene, b""
        if scene is not self._last:
            details, self._last = replace(scene, layers=()).details, scene
            head["scene"] = {name: getattr(scene, name) for name in _FRAME} | {"details": details}
            head["layers"], shapes = pack(scene.layers)
        with _failing(f"cannot write {self.path}"):
            self._append(head, shapes)

    def discard(self) -> None:
        if self._file is not None:
            self._file.close()
        with contextlib.suppress(OSError, PsolisaError):
            self.first_outputs()  # which raises if it is some other file
            self.path.unlink()

    def _append(self, head: Mapping[str, Any], shapes: bytes = b"") -> None:
        assert self._file is not None
        packed = zlib.compress(json.dumps(head).encode() + b"\n" + shapes, 1)
        left = memoryview(_LENGTH.pack(len(packed)) + packed)
        while left:  # a full disk first takes a part
            left = left[self._file.write(left) :]
        if time.monotonic() > self._synced + _SYNC_SECONDS:
            flush_to_disk(self._file.fileno())
            self._synced = time.monotonic()


def _records(path: Path) -> Iterator[tuple[dict[str, Any], bytes, int]]:
    """Each whole record's JSON and shapes, and where it ends. zlib's checksum finds a torn one."""
    with _failing(f"cannot read {path}"), open_to_read(path) as file:
        if not _MAGIC.startswith(file.read(len(_MAGIC))):
            raise PsolisaError(f"{path} was not saved by psolisa video")
        while len(prefix := file.read(_LENGTH.size)) == _LENGTH.size:
            try:
                record = zlib.decompress(file.read(min(*_LENGTH.unpack(prefix), _size(path))))
            except zlib.error:
                return
            head, _, shapes = record.partition(b"\n")
            yield json.loads(head), shapes, file.tell()


def _size(path: Path) -> int:
    return path.stat().st_size


@contextlib.contextmanager
def _failing(what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PsolisaError(f"{what}: {reason(error)}") from error
