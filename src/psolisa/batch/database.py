"""The SQLite file in an output folder. It survives a kill, and keeps long lists out of memory."""

import contextlib
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.system.files import check_writable, reason, write_bytes
from psolisa.system.locks import try_lock

FILE_NAME = ".psolisa-batch.db"
_LOCK_NAME = ".psolisa-batch.lock"
_PROBE_NAME = ".psolisa-probe.db"

# Paths are stored as bytes, since a file's name need not be valid Unicode.
_SCHEMA = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
PRAGMA temp_store = FILE;
BEGIN EXCLUSIVE;
CREATE TABLE IF NOT EXISTS names (source PRIMARY KEY, name, folded, content);
CREATE INDEX IF NOT EXISTS names_folded ON names (folded);
CREATE TABLE IF NOT EXISTS outputs (path PRIMARY KEY, made_from, digest);
COMMIT;
CREATE TEMP TABLE inputs (identity PRIMARY KEY);
CREATE TEMP TABLE input_names (folded PRIMARY KEY);
CREATE TEMP TABLE pictures (source PRIMARY KEY, place, wanted, path);
CREATE TEMP TABLE todo (path, name);
"""


class _Copy(sqlite3.Connection):
    """Stands in for a file whose path is too long for SQLite, which stops at about 500 bytes."""

    file: Path
    original: Path

    def commit(self) -> None:
        super().commit()
        self.execute("PRAGMA main.wal_checkpoint(TRUNCATE)").fetchall()
        write_bytes(self.original, self.file.read_bytes())


@contextlib.contextmanager
def opened(folder: Path, warn: Callable[[str], None]) -> Iterator[sqlite3.Connection]:
    """Yield the folder's database, locked against other batches. `commit` makes changes last."""
    path = folder.absolute() / FILE_NAME
    check_writable(folder / FILE_NAME)
    try:
        with contextlib.ExitStack() as held:
            # Unlike SQLite's own lock, this one also works on a shared folder.
            if not held.enter_context(try_lock(folder / _LOCK_NAME)):
                advice = "Wait for it, or name another --output-dir."
                raise PsolisaError(f"another batch is writing to {folder}. {advice}")
            try:
                while (database := _open(path, held)) is None:
                    warn(f"{folder / FILE_NAME} is damaged, so every picture is converted again.")
                    path.unlink()
            except OSError as error:
                raise _cannot_track(folder, reason(error)) from error
            with contextlib.closing(database):
                yield database
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise _cannot_track(folder, f"another program has {FILE_NAME} open") from error
        raise _cannot_track(folder, str(error)) from error


def _cannot_track(folder: Path, why: str) -> PsolisaError:
    return PsolisaError(f"cannot keep track of the work in {folder}: {why}")


def _open(path: Path, held: contextlib.ExitStack) -> sqlite3.Connection | None:
    """None if the file is damaged."""
    try:
        return _connect(path)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_CANTOPEN:
            return _open_copy(path, Path(held.enter_context(tempfile.TemporaryDirectory())))
        if _locks_work(path.parent):
            raise
    return _connect(f"{path.as_uri()}?vfs={'win32' if sys.platform == 'win32' else 'unix'}-none")


def _locks_work(folder: Path) -> bool:
    """On SMB, SQLite can trip over its own locks, and then even a new file is "locked"."""
    try:
        if (probe := _connect(folder / _PROBE_NAME)) is not None:
            probe.close()
    except sqlite3.OperationalError:
        return False
    finally:
        for file in folder.glob(f"{_PROBE_NAME}*"):
            file.unlink()
    return True


def _open_copy(path: Path, scratch: Path) -> sqlite3.Connection | None:
    log = path.with_name(f"{FILE_NAME}-wal")  # which a killed run leaves
    for file in (path, log):
        with contextlib.suppress(FileNotFoundError):
            shutil.copyfile(file, scratch / file.name)
    database = _connect(scratch / FILE_NAME, _Copy)
    if isinstance(database, _Copy):
        database.file, database.original = scratch / FILE_NAME, path
        database.commit()
    log.unlink(missing_ok=True)
    return database


def _connect(
    where: Path | str, kind: type[sqlite3.Connection] = sqlite3.Connection
) -> sqlite3.Connection | None:
    """Open a path or a URI. None if the file is damaged."""
    with contextlib.ExitStack() as undo:
        database = sqlite3.connect(
            where, timeout=0, isolation_level=None, factory=kind, uri=isinstance(where, str)
        )
        undo.callback(database.close)
        try:
            database.executescript(_SCHEMA)
            if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
                return None
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                return None
            raise
        undo.pop_all()
        return database
