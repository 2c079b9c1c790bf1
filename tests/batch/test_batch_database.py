"""The ledger's file, in folders where SQLite does not work as it is."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import pytest
from batch_support import batch, invoke, picture, start
from systems import WINDOWS

from psolisa.batch import database
from psolisa.errors import PsolisaError

LONG = Path(*["é" * 100] * 3)


@contextlib.contextmanager
def rival(path, connect=sqlite3.connect):
    """A connection that holds SQLite's lock."""
    with contextlib.closing(connect(path, isolation_level=None)) as connection:
        connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        yield


@pytest.fixture(params=["plain", "long", "smb"])
def out(request, monkeypatch):
    class Smb(sqlite3.Connection):
        def executescript(self, script):
            with rival(self.execute("PRAGMA database_list").fetchone()[2]):
                return super().executescript(script)

    def connect(where, connect=sqlite3.connect, **options):
        """As on SMB, a connection that takes locks finds them taken."""
        if "-none" not in str(where):
            options["factory"] = Smb
        return connect(where, **options)

    if request.param == "smb":
        monkeypatch.setattr(sqlite3, "connect", connect)
    return LONG if request.param == "long" else Path("out #1%41" if WINDOWS else "out #1?%41")


def test_a_lone_batch_runs_and_is_remembered(out):
    picture("in/a.png")
    assert batch("in", out=out)["converted"] == 1
    assert batch("in", out=out)["skipped"] == 1
    assert [path.name for path in out.glob(".*")] == [database.FILE_NAME]
    (out / database.FILE_NAME).write_text("rubbish" * 99)
    assert batch("in", out=out)["converted"] == 1


def test_two_batches_cannot_share_a_folder(out):
    with database.opened(out, print), pytest.raises(PsolisaError, match="another batch"):
        batch(picture("a.png"), out=out)


def test_a_killed_runs_ledger_opens_whole(out):
    shutil.unpack_archive(Path(__file__).parent.parent / "fixtures/ledger-v1.zip")
    shutil.copytree("killed", out)
    for _ in range(2):
        result = invoke("batch", "album", "-n", "5", "--effort", "fast", "-o", out)
        assert "2 already finished" in result.stderr


def test_a_kill_loses_no_record_on_a_long_path():
    kill = "from psolisa.batch import run; import os; run.closing.__exit__ = lambda *_: os._exit(9)"
    arguments = picture("a.png"), "-n", "5", "-o", LONG
    process = start(*arguments, prelude=kill)
    process.communicate(timeout=60)
    assert process.returncode == 9
    assert "1 already finished" in invoke("batch", *arguments).stderr


def test_a_lock_that_is_real_is_respected():
    batch(picture("a.png"))
    with rival(Path("out", database.FILE_NAME)), pytest.raises(PsolisaError, match="another prog"):
        batch("a.png")
