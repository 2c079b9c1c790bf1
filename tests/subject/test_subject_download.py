"""The real download code, against a server that each test starts on 127.0.0.1."""

import hashlib
import io
import os
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from psolisa import PsolisaError
from psolisa.picture.subject import download

MODEL = Path(os.environ[download.VARIABLE])
CACHE_PATH = download.cache_path


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/release":  # as at the real address, the file is elsewhere
            self.send_response(302)
            self.send_header("Location", "/file")
            return self.end_headers()
        self.server.requests += 1
        self.send_response(self.server.status)
        self.send_header("Content-Length", self.server.length or len(self.server.body))
        self.end_headers()
        time.sleep(self.server.delay)
        return self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def cached(tmp_path):
    return tmp_path / "cache/u2netp.onnx"


@pytest.fixture(autouse=True)
def server(monkeypatch, cached):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        vars(server).update(body=MODEL.read_bytes(), length=None, status=200, requests=0, delay=0)
        monkeypatch.setattr(download, "ADDRESS", f"http://127.0.0.1:{server.server_port}/release")
        monkeypatch.setattr(download, "cache_path", lambda: cached)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv(download.VARIABLE)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def assert_fails(why, cached):
    """It says what to fetch and where to put it, and keeps nothing."""
    with pytest.raises(PsolisaError, match=why) as failure:
        download.model_file()
    for needed in (download.ADDRESS, str(cached), download.VARIABLE):
        assert needed in str(failure.value)
    assert not list(cached.parent.glob("*"))


def test_it_is_fetched_once_and_is_rembgs_file(server, cached, capsys):
    assert download.model_file() == download.model_file() == cached
    assert hashlib.md5(cached.read_bytes()).hexdigest() == "8e83ca70e441ab06c318d82300c84806"
    assert (server.requests, list(cached.parent.iterdir())) == (1, [cached])
    assert capsys.readouterr() == ("", "")


def test_the_cache_is_the_users_own():
    assert "psolisa" in CACHE_PATH().parts
    assert CACHE_PATH().name == "u2netp.onnx"


def test_a_terminal_shows_its_progress(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    download.model_file()
    assert "Downloading the model" in terminal.getvalue()
    assert "4.6/4.6 MB" in terminal.getvalue()


def test_a_damaged_copy_is_replaced(server, cached):
    cached.parent.mkdir()
    cached.write_bytes(server.body[:-1])
    assert download.model_file().read_bytes() == server.body


def test_other_bytes_are_refused(server, cached):
    server.body = server.body[::-1]
    assert_fails("wrong checksum", cached)


def test_a_cut_connection_is_named(server, cached):
    server.body, server.length = server.body[:1000], len(server.body)
    assert_fails("cut after 1,000 of 4,574,861 bytes", cached)


def test_a_missing_file_is_named(server, cached):
    server.body, server.status = b"", 404
    assert_fails("404", cached)


def test_a_silent_server_is_given_up(server, cached, monkeypatch):
    server.body, server.length, server.delay = b"", 10, 0.5
    monkeypatch.setattr(download, "_SILENCE_SECONDS", 0.1)
    assert_fails("timed out", cached)


def test_no_network(cached, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setattr(download, "ADDRESS", f"http://127.0.0.1:{deaf.getsockname()[1]}/")
        assert_fails("refused|timed out", cached)


def test_a_cache_that_cannot_be_made(cached):
    cached.parent.touch()
    assert_fails("cannot make", cached)


def test_two_processes_share_one_download(server, cached):
    server.delay = 1
    code = (
        "import pathlib, sys; from psolisa.picture.subject import download as d;"
        "d.ADDRESS, d.cache_path = sys.argv[1], lambda: pathlib.Path(sys.argv[2]);"
        "sys.exit(not d.is_whole(d.model_file()))"
    )
    both = [subprocess.Popen([sys.executable, "-c", code, download.ADDRESS, cached]) for _ in "ab"]
    assert ([each.wait(60) for each in both], server.requests) == ([0, 0], 1)


def test_a_named_file_is_used_or_missed_without_a_download(server, monkeypatch, tmp_path):
    monkeypatch.setenv(download.VARIABLE, str(MODEL))
    assert download.model_file() == MODEL
    monkeypatch.setenv(download.VARIABLE, str(tmp_path / "absent.onnx"))
    with pytest.raises(PsolisaError, match=r"absent\.onnx, which is not a file"):
        download.model_file()
    assert server.requests == 0
