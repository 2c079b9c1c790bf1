"""What an output folder holds: which picture owns each name, and what each file was made from."""

import itertools
import os
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from psolisa.batch.task import BatchOptions, digest
from psolisa.errors import PsolisaError
from psolisa.export.overwrite import OverwriteRule
from psolisa.export.write_log import WriteLog
from psolisa.system.files import folded, keep_copy, read_bytes, real_path, write_bytes

_LONGEST_NAME = 240  # bytes
_WITH_EXTENSION = 250  # leaves room for "~2" within the usual limit of 255


def _digest_of(path: Path) -> bytes | None:
    try:
        return digest(read_bytes(path)) if path.is_file() else None
    except (PsolisaError, OSError):
        return None


def _identity(path: Path) -> bytes | None:
    """The same for every name of one file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return os.fsencode(f"{status.st_dev}:{status.st_ino or real_path(path)}")


def _candidates(wanted: str, longest: int = _LONGEST_NAME) -> Iterator[str]:
    while len(os.fsencode(wanted.rpartition("/")[2])) > longest:
        wanted = wanted[:-1]
    yield wanted
    yield from (f"{wanted}~{number}" for number in itertools.count(2))


class Ledger:
    """A name is a path from the output folder, less the format's extension: "trip/a.jpg".

    A source stands for an input file or folder from one run to the next.
    """

    def __init__(self, database: sqlite3.Connection, folder: Path, options: BatchOptions) -> None:
        self._sql, self._commit = database.execute, database.commit
        self.folder = folder
        self._real_folder = real_path(folder)
        self._extensions, self._fingerprint = options.extensions, options.fingerprint()
        self._rule = OverwriteRule(also_own=lambda path: self.wrote(path, unchanged=True))

    def source(self, path: Path) -> bytes:
        """Relative to the output folder, so that the two can be moved together."""
        try:
            return os.fsencode(Path(os.path.relpath(path, self._real_folder)).as_posix())
        except ValueError:  # on another Windows drive
            return os.fsencode(path)

    def protect(self, path: Path) -> None:
        """Keep every output away from this file."""
        self._sql("INSERT OR IGNORE INTO inputs VALUES (?)", (_identity(path),))
        self._sql("INSERT OR IGNORE INTO input_names VALUES (?)", (folded(real_path(path)),))

    def wrote(self, path: Path, *, unchanged: bool) -> bool:
        """Whether this is an earlier output and, if asked, still as it was written."""
        key = self.source(real_path(path))
        row = self._sql("SELECT digest FROM outputs WHERE path = ?", (key,)).fetchone()
        return row is not None and (not unchanged or row[0] == _digest_of(path))

    def name_folder(self, folder: Path, *, alone: bool) -> str:
        """Where an input folder is mirrored. One that comes alone needs no subfolder."""
        real = real_path(folder)
        source = self.source(real)
        name = self._name_of(source)
        if name is None and alone:
            name = ""
            self._sql("INSERT INTO names VALUES (?, ?, NULL, NULL)", (source, b""))
        if name is None:
            wanted = real.name if folder.name in ("", "..") else folder.name
            name = next(filter(self._is_free_for_folder, _candidates(wanted or "root")))
            self._give(name, source)
        return name

    def name_picture(self, path: Path, source: bytes, wanted: str) -> str:
        """The name that a picture had before, or else the first that is free."""
        name = self._name_of(source)
        if name is None or self._is_in_the_way(name):
            longest = min(_LONGEST_NAME, _WITH_EXTENSION - max(map(len, self._extensions)))
            name = next(name for name in _candidates(wanted, longest) if self._is_free(name, path))
            self._give(name, source)
        return name

    def is_finished(self, path: Path, name: str) -> bool:
        """Whether every output is intact, and was made from this content with these options."""
        made_from = set()
        for output in self._outputs(name):
            query = "SELECT made_from, digest FROM outputs WHERE path = ?"
            row = self._sql(query, (os.fsencode(output),)).fetchone()
            if row is None or row[1] != _digest_of(self.folder / output):
                return False
            made_from.add(row[0])
        return made_from == {(_digest_of(path) or b"") + self._fingerprint}

    def save(self, name: str, content: bytes, files: Sequence[bytes], log: WriteLog) -> None:
        """Write the outputs of a picture whose digest is `content`."""
        self._sql("UPDATE names SET content = ? WHERE folded = ?", (content, folded(name)))
        for output, data in zip(self._outputs(name), files, strict=True):
            path, key = self.folder / output, os.fsencode(output)
            earlier = self._sql("SELECT * FROM outputs WHERE path = ?", (key,)).fetchone()
            changed = earlier and _digest_of(path) not in (None, earlier[2])
            if changed or self._rule.refusal(path):
                kept = keep_copy(path)
                self._record(self.source(real_path(kept)), b"", _digest_of(kept))  # it is no input
                log.notes.append(f"{path} had been changed. That version is kept as {kept}")
            # The record goes first. After a kill in between, the file merely fails its digest;
            # the other way round, it could be taken for an input.
            self._record(key, content + self._fingerprint, digest(data))
            with log.attempt(path):
                write_bytes(path, data)
            if earlier and path not in log.written:
                self._record(*earlier)

    def _record(self, *row: bytes | None) -> None:
        self._sql("REPLACE INTO outputs VALUES (?, ?, ?)", row)
        self._commit()

    def _outputs(self, name: str) -> list[str]:
        return [name + extension for extension in self._extensions]

    def _name_of(self, source: bytes) -> str | None:
        row = self._sql("SELECT name FROM names WHERE source = ?", (source,)).fetchone()
        return None if row is None else os.fsdecode(row[0])

    def _owner(self, name: str) -> tuple[bytes, bytes | None] | None:
        """Its source, and the digest of the content last converted."""
        query = "SELECT source, content FROM names WHERE folded = ?"
        owner: tuple[bytes, bytes | None] | None = self._sql(query, (folded(name),)).fetchone()
        return owner

    def _give(self, name: str, source: bytes) -> None:
        _, content = self._owner(name) or (None, None)
        self._sql("DELETE FROM names WHERE folded = ?", (folded(name),))
        row = source, os.fsencode(name), folded(name), content
        self._sql("REPLACE INTO names VALUES (?, ?, ?, ?)", row)

    def _is_in_the_way(self, name: str) -> bool:
        """An output that was changed is not: it is copied aside, and made again."""
        query = "SELECT 1 FROM inputs WHERE identity = ?"
        return any(
            self._sql(query, (_identity(path),)).fetchone()
            or (not self.wrote(path, unchanged=False) and self._rule.refusal(path))
            for path in (self.folder / output for output in self._outputs(name))
        )

    def _matches_input_but_for_case(self, name: str) -> bool:
        """Some shared folders ignore case, yet give each spelling an identity of its own."""
        query = "SELECT 1 FROM input_names WHERE folded = ?"
        spellings = (folded(real_path(self.folder / file)) for file in self._outputs(name))
        return any(self._sql(query, (spelling,)).fetchone() for spelling in spellings)

    def _is_free_for_folder(self, name: str) -> bool:
        owner = self._owner(name)
        return owner is None or not _identity(self._real_folder / os.fsdecode(owner[0]))

    def _is_free(self, name: str, path: Path) -> bool:
        """A picture that has been moved takes its name back; no other gets it."""
        if self._is_in_the_way(name) or self._matches_input_but_for_case(name):
            return False
        if (owner := self._owner(name)) is None:
            return True
        source, content = owner
        present = self._sql("SELECT 1 FROM pictures WHERE source = ?", (source,)).fetchone()
        return not present and content in (None, _digest_of(path))
