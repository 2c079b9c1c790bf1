"""The SQLite file in an output folder. It survives a kill, and keeps long lists out of memory."""

import contextlib
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.files import check_writable

FILE_NAME = ".psolisa-batch.db"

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
CREATE TEMP TABLE pictures (source PRIMARY KEY, place, wanted, path);
CREATE TEMP TABLE jobs (path, name);
"""


def _connect(path: Path) -> sqlite3.Connection | None:
    """None if the file is damaged."""
    with contextlib.ExitStack() as undo:
        database = sqlite3.connect(path, timeout=0, isolation_level=None)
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


@contextlib.contextmanager
def opened(folder: Path, warn: Callable[[str], None]) -> Iterator[sqlite3.Connection]:
    """Yield the folder's database, locked against other batches."""
    path = folder.absolute() / FILE_NAME
    check_writable(folder / FILE_NAME)
    try:
        while (database := _connect(path)) is None:
            warn(f"{folder / FILE_NAME} is damaged, so every picture is converted again.")
            path.unlink()
        with contextlib.closing(database):
            yield database
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise PsolisaError(
                f"another batch is writing to {folder}. Wait for it, or name another --output-dir."
            ) from error
        raise PsolisaError(f"cannot keep track of the work in {folder}: {error}") from error
