"""The command itself: how it starts, what it leaves running, and how it ends."""

import os
import subprocess
import sys

import psutil
import pytest
from pictures import landscape
from studio_kit import ENDLESS, PATIENCE, Client, eventually, png
from studio_rig import running_studio
from systems import AS_A_JOB, WINDOWS, press_ctrl_c, program


def test_it_listens_on_loopback_alone_with_its_picture_ready(photo):
    with running_studio(photo) as (address, process):
        (picture,) = Client(address).json("gallery")["pictures"]
        sockets = psutil.Process(process.pid).net_connections()
    assert picture["name"] == "photo.png"
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]


def test_it_opens_the_browser_at_the_address_that_it_prints(tmp_path):
    opened = tmp_path / "opened"
    note = f"import pathlib, sys; pathlib.Path({str(opened)!r}).write_text(sys.argv[1])"
    browser = program(tmp_path / "browser", note)
    command = [sys.executable, "-m", "psolisa", "studio", "--folder", tmp_path / "kept"]
    environment = {"BROWSER": str(browser)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        try:
            address = process.stdout.readline()
            eventually(lambda: opened.exists() and opened.read_bytes() == address.strip())
        finally:
            process.terminate()


def test_a_wrong_start_says_why(psolisa_command, studio, tmp_path):
    (tmp_path / "notes.png").write_text("words")
    for words, code, message in [
        (["notes.png"], 1, "cannot read notes.png"),
        (["."], 2, "is a folder"),
        (["--port", studio.port], 1, f"cannot listen on port {studio.port}"),
        (["--port", 70_000], 2, "port must be a whole number"),
    ]:
        done = psolisa_command("studio", "--no-browser", "--folder", "kept", *words, code=code)
        assert message in done.stderr


def test_help_imports_no_server():
    command = [sys.executable, "-X", "importtime", "-m", "psolisa", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported
    assert [name for name in ("starlette", "uvicorn", "psolisa.studio") if name in imported] == []


def test_quick_changes_leave_no_search_and_no_memory():
    with running_studio() as (address, process):
        studio, server = Client(address), psutil.Process(process.pid)
        picture = studio.upload(png(landscape(256, 192)))

        def after(changes):
            for seed in range(changes):
                settings = ENDLESS | {"size": "256", "focus": "none", "seed": str(seed)}
                with studio.run(picture, settings) as frames:
                    next(frames)
                    assert seed % 2 or "scene" in next(frames)  # half end before they have begun
            studio.wait_until_idle()
            return server.memory_info().rss, server.num_threads()

        (memory, threads), (later_memory, later_threads) = after(30), after(200)
        assert studio.json("gallery")["works"] == []
    assert later_memory - memory < 15e6  # each run holds more than 1 MB of pixels
    assert later_threads <= threads + 2


def test_a_second_tab_waits_its_turn(studio):
    picture = studio.upload()
    with studio.run(picture, ENDLESS) as first:
        head = next(first)
        with studio.run(picture, {"triangles": "5"}) as second:
            assert (head["queued"], next(second)["queued"]) == (False, True)
            studio.read(f"runs/{head['run']}/stop", b"")
            assert list(second)[-1]["work"]["count"] == 5


def test_ctrl_c_waits_for_no_run_and_no_download(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with running_studio(stderr=subprocess.PIPE, env=environment, **AS_A_JOB) as (address, process):
        studio = Client(address)
        picture = studio.upload()
        path = f"{studio.root}works/{studio.draw(picture)['id']}/download?ending=.gif&size=6000"
        with studio.connect() as download, studio.run(picture, ENDLESS) as frames:
            assert any("scene" in frame for frame in frames)
            download.request("GET", path)
            eventually(lambda: any(tmp_path.glob("psolisa-*/*")))
            press_ctrl_c(process)
            assert process.wait(PATIENCE) == 130
            with pytest.raises(ConnectionError):
                download.getresponse()
        assert "Traceback" not in process.stderr.read()
    if WINDOWS:  # which cannot delete the file that is being written
        assert [path.suffix for path in tmp_path.rglob("*") if path.is_file()] in ([], [".part"])
    else:
        assert list(tmp_path.iterdir()) == []
