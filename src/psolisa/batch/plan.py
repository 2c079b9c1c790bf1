"""From the paths that a user gave to the list of pictures still to convert."""

import os
import sqlite3
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from psolisa.batch.ledger import Ledger
from psolisa.batch.report import Report
from psolisa.batch.walk import files_under
from psolisa.picture import looks_like_picture
from psolisa.system.file_types import is_video
from psolisa.system.files import real_path, reason
from psolisa.system.shell import command_line


class Planned(NamedTuple):
    path: Path
    name: str


class Plan:
    """The lists live in temporary tables, so memory does not depend on their length."""

    def __init__(self, database: sqlite3.Connection, ledger: Ledger, report: Report) -> None:
        self._sql, self._ledger, self._report = database.execute, ledger, report
        self._commit = database.commit
        self._count = 0
        self._videos, self._first_video = 0, Path()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Planned]:
        # A query at a time: a cursor left open would stop SQLite from emptying its log.
        for row in range(1, self._count + 1):
            path, name = self._sql("SELECT path, name FROM todo WHERE rowid = ?", (row,)).fetchone()
            yield Planned(Path(os.fsdecode(path)), os.fsdecode(name))

    def make(self, paths: Sequence[Path]) -> Iterator[str]:
        """Yield a status at every file, so that the caller can show it or stop."""
        self._sql("BEGIN")
        # Every input must be known before any name is given, or an output could land on one.
        for seen, _ in enumerate(self._find(paths), 1):
            yield f"Found {seen:,} files"
        pictures = self._sql("SELECT source, wanted, path FROM pictures ORDER BY place, wanted")
        for checked, (source, wanted, stored) in enumerate(pictures, 1):
            path = Path(os.fsdecode(stored))
            name = self._ledger.name_picture(path, source, os.fsdecode(wanted))
            if self._ledger.is_finished(path, name):
                self._report.skipped += 1
            else:
                self._sql("INSERT INTO todo VALUES (?, ?)", (stored, os.fsencode(name)))
                self._count += 1
            yield f"Checked {checked:,} pictures"
        self._commit()

    def about_videos(self) -> str:
        """What to do about the videos that were passed over, if any were."""
        if not self._videos:
            return ""
        video = self._first_video
        output = self._ledger.folder / f"{video.stem}-redrawn.mp4"
        line = command_line("psolisa", "video", video, "-o", output)
        if self._videos == 1:
            return f"{video} is a video, which batch passes over. Run: {line}"
        return f"{self._videos:,} files are videos, which batch passes over. For each, run: {line}"

    def _find(self, paths: Sequence[Path]) -> Iterator[None]:
        ledger = self._ledger
        for place, path in enumerate(paths):
            try:
                mode = path.stat().st_mode
            except OSError as error:
                self._report.fail(f"cannot read {path}: {reason(error)}")
                continue
            if stat.S_ISDIR(mode):
                real = real_path(path)
                mirror = ledger.name_folder(path, alone=len(paths) == 1)
                for file in files_under(path, ledger.folder, self._report.fail):
                    inner = file.relative_to(path)
                    if not ledger.wrote(file, unchanged=False):
                        self._add(file, real / inner, place, Path(mirror, inner).as_posix())
                    yield
            elif not stat.S_ISREG(mode):
                self._report.fail(f"cannot read {path}: it is neither a file nor a folder")
            elif not ledger.wrote(path, unchanged=True):
                self._add(path, Path(real_path(path.parent), path.name), place, path.name)
                yield

    def _add(self, path: Path, absolute: Path, place: int, wanted: str) -> None:
        self._ledger.protect(path)
        if looks_like_picture(path):
            row = self._ledger.source(absolute), place, os.fsencode(wanted), os.fsencode(path)
            self._sql("INSERT OR IGNORE INTO pictures VALUES (?, ?, ?, ?)", row)
        else:
            self._report.ignored += 1
            if is_video(path):
                self._first_video = self._first_video if self._videos else path
                self._videos += 1
