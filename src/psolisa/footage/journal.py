"""Every frame of a run so far, in a file from which --resume carries on. See docs/video.md."""

import contextlib
import json
import os
import struct
import time
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from psolisa.errors import PsolisaError, UsageError
from psolisa.scene import Scene
from psolisa.scene.data import rows_of, with_rows
from psolisa.scene.rows import COLUMNS
from psolisa.system.files import move_over, open_to_read, reason
from psolisa.system.locks import try_lock
from psolisa.tracking.shots import Frame

VERSION = 1
ENDING = ".resume"
_MAGIC = b"PSOlisa video journal\n"
_LENGTH = struct.Struct("<I")
_FRAME_FIELDS = ("width", "height", "background", "details")
_SYNC_SECONDS = 2  # that a power cut may cost


class Journal(contextlib.ExitStack):
    """It is only ever added to, so a stop of any kind spoils at most its last record."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path, self._earlier = path, path.with_name(f"{path.name}.old")
        self.count = 0  # frames that were saved before this run
        self.outputs: set[str] = set()  # that earlier runs wrote to
        self._file: IO[bytes] | None = None
        self._end, self._synced = 0, time.monotonic()
        self._last: Scene | None = None

    def lock(self) -> None:
        if not self.enter_context(try_lock(self.path.with_name(f".{self.path.name}.lock"))):
            raise PsolisaError(f"another run is writing {self.path.with_suffix('')} just now")

    def resume(self, asked: Mapping[str, Any]) -> dict[str, Any] | None:
        """The first record of the run that was asked the same. None if no frame is saved."""
        refusals = []
        for path in sorted(
            filter(Path.exists, (self.path, self._earlier)), key=_size, reverse=True
        ):
            try:
                head = self._survey(path, asked)
            except PsolisaError as error:
                refusals.append(error)
                continue
            if self.count:
                with _failing(f"cannot rename {path}"):
                    move_over(path, self.path)
                return head
        if refusals:
            raise refusals[0]
        return None

    def frames(self) -> Iterator[Frame]:
        """Those that were saved before this run."""
        number, scene = 0, None
        for head, rows, _ in _records(self.path) if self.count else ():
            if "scene" in head:
                blank = Scene(**head["scene"], triangles=np.empty((0, 10)))
                scene = with_rows(blank, np.frombuffer(rows, "<f8").reshape(-1, COLUMNS))
            if "psnr" in head and scene is not None and (number := number + 1) <= self.count:
                yield Frame(number, scene, head["psnr"], head["fresh"], head["blank"])

    def begin(self, head: Mapping[str, Any], outputs: list[str]) -> str | None:
        """Open it for more frames. Return a note if a stopped run's are set aside for these."""
        note = None
        with _failing(f"cannot write {self.path}"):
            if not self.count and self.path.exists():
                if not self._earlier.exists() or _size(self.path) >= _size(self._earlier):
                    move_over(self.path, self._earlier)
                note = "Starting again. To carry on where the last run stopped, add --resume."
            self._file = self.enter_context(self.path.open("r+b" if self.count else "wb", 0))
            if self.count:
                self._file.truncate(self._file.seek(self._end))
            else:
                self._file.write(_MAGIC)
                self._append({"version": VERSION, **head})
            self._append({"outputs": outputs})
        return note

    def add(self, frame: Frame) -> None:
        head: dict[str, Any] = {"psnr": frame.psnr, "fresh": frame.fresh, "blank": frame.blank}
        scene, rows = frame.scene, b""
        if scene is not self._last:
            head["scene"] = {name: getattr(scene, name) for name in _FRAME_FIELDS}
            rows, self._last = rows_of(scene).astype("<f8").tobytes(), scene
        with _failing(f"cannot write {self.path}"):
            self._append(head, rows)

    def discard(self) -> None:
        if self._file is not None:
            self._file.close()
        for path in (self.path, self._earlier):
            with contextlib.suppress(OSError):
                path.unlink()

    def _survey(self, path: Path, asked: Mapping[str, Any]) -> dict[str, Any]:
        first: dict[str, Any] = {}
        self.count, self.outputs = 0, set()
        for head, _, self._end in _records(path):
            if not first:
                _check_same(path, first := head, asked)
            self.count += "psnr" in head
            self.outputs.update(head.get("outputs", ()))
        return first

    def _append(self, head: Mapping[str, Any], rows: bytes = b"") -> None:
        assert self._file is not None
        packed = zlib.compress(json.dumps(head).encode() + b"\n" + rows, 1)
        left = memoryview(_LENGTH.pack(len(packed)) + packed)
        while left:  # a full disk first takes a part
            left = left[self._file.write(left) :]
        if time.monotonic() > self._synced + _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()


def _records(path: Path) -> Iterator[tuple[dict[str, Any], bytes, int]]:
    """Each whole record's JSON and rows, and where it ends. zlib's checksum finds a torn one."""
    with _failing(f"cannot read {path}"), open_to_read(path) as file:
        if not _MAGIC.startswith(file.read(len(_MAGIC))):
            raise PsolisaError(f"cannot resume: {path} was not saved by psolisa video")
        while len(prefix := file.read(_LENGTH.size)) == _LENGTH.size:
            try:
                record = zlib.decompress(file.read(min(*_LENGTH.unpack(prefix), _size(path))))
            except zlib.error:
                return
            head, _, rows = record.partition(b"\n")
            yield json.loads(head), rows, file.tell()


def _check_same(path: Path, head: Mapping[str, Any], asked: Mapping[str, Any]) -> None:
    if head["version"] > VERSION:
        raise PsolisaError(f"cannot resume: a newer PSOlisa saved {path}. Upgrade PSOlisa")
    before, now = head["asked"], json.loads(json.dumps(asked))
    changes = [
        _change(name, before.get(name), now.get(name))
        for name in before | now
        if before.get(name) != now.get(name)
    ]
    if changes:
        raise UsageError(
            f"cannot resume: {'; '.join(changes)}. Give what the stopped run had, or leave out "
            "--resume to start again."
        )


def _change(name: str, before: object, now: object) -> str:
    if name in ("source", "mask"):
        return f"the {name} has changed"
    return f"--{name.replace('_', '-')} was {_shown(before)} and is now {_shown(now)}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_shown, value))
    return "left out" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _size(path: Path) -> int:
    return path.stat().st_size


@contextlib.contextmanager
def _failing(what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PsolisaError(f"{what}: {reason(error)}") from error
