"""Files in use, awkward names, closing terminals and legacy code pages, on every system."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path, PureWindowsPath

import pytest
from systems import AS_A_JOB, WINDOWS, press_ctrl_c, windows_lacks, words_of

import psolisa
from psolisa import PsolisaError, Scene
from psolisa.cli import main
from psolisa.system import files, shell
from psolisa.system.windows import name_refusal

QUICK = "-n", "6", "--effort", "fast", "--size", "48", "--output-size", "48"
ENDLESS = "photo.png", "--time-limit", "999", "-o", "a.json", "--snapshot-every", "1"
SNAPSHOTS = Path("output/photo-snapshots")

on_windows = pytest.mark.skipif(not WINDOWS, reason="only Windows does this")


@pytest.fixture(autouse=True)
def beside_the_photo(photo, monkeypatch):
    monkeypatch.chdir(photo.parent)


@pytest.fixture
def run_here(monkeypatch, capsys):
    """Run the command in this process, and return its exit code and what it printed."""

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["psolisa", *words])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def hold(monkeypatch):
    """Open a file as a viewer does. Elsewhere than Windows, only a network share would mind."""
    held, replace = {}, Path.replace

    def as_on_a_share(source, target):
        if target.name in held and not held[target.name].closed:
            raise OSError(errno.EBUSY, "Device or resource busy")
        return replace(source, target)

    def open_file(name):
        Path(name).parent.mkdir(exist_ok=True)
        if not Path(name).exists():
            Path(name).write_bytes(b"old")
        return held.setdefault(Path(name).name, Path(name).open("rb"))

    if not WINDOWS:
        monkeypatch.setattr(Path, "replace", as_on_a_share)
    yield open_file
    for file in held.values():
        file.close()


def test_a_file_that_is_soon_let_go_is_replaced(hold):
    threading.Timer(0.1, hold("a.svg").close).start()
    files.write_bytes("a.svg", b"new")
    assert {path.name: path.read_bytes() for path in Path().glob("*.svg")} == {"a.svg": b"new"}


def test_an_output_in_use_is_saved_under_another_name(hold, run_here):
    hold("a.json")
    Path("a.new.json").touch()
    code, summary, said = run_here("photo.png", *QUICK, "-oa.json", "-oa.svg", "--json", "-q")
    assert (code, json.loads(summary)["outputs"]) == (0, ["a.new-2.json", "a.svg"])
    assert "a.json is in use by another program, so the new one is saved as a.new-2.json" in said
    assert (Path("a.json").read_bytes(), len(Scene.load("a.new-2.json"))) == (b"old", 6)


@pytest.mark.parametrize(
    ("words", "held", "saved"),
    [
        (["render", "a.json", "-o", "a.pdf"], "a.pdf", "a.new.pdf"),
        (["animate", "a.json", "-o", "a.gif"], "a.gif", "a.new.gif"),
        (["batch", "photo.png", "-o", "b", *QUICK], "b/photo.png.svg", "b/photo.png.new.svg"),
    ],
    ids=str,
)
def test_so_it_is_in_other_commands(hold, run_here, words, held, saved):
    run_here("photo.png", *QUICK, "-o", "a.json")
    run_here(*words, *["--seed", "1"] * ("batch" in words))
    hold(held)
    code, _, said = run_here(*words)
    assert (code, Path(saved).stat().st_size > 100) == (0, True)
    assert f"saved as {Path(saved)}" in said


@pytest.mark.parametrize("command", ["approximate", "batch"])
def test_a_search_with_no_output_leaves_its_scene(run_here, monkeypatch, tmp_path, command):
    def full_disk(source, target, replace=Path.replace):
        if target.parent.name == "full":
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", full_disk)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "full"))
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "my home")
    code, _, said = run_here(command, "photo.png", *QUICK, "-o", "full/")
    assert (code, "No space left" in said) == (1, True)
    advice = words_of(said.partition("Run: psolisa ")[2].splitlines()[0])
    assert Path(advice[1]).parent.name == "my home"
    assert len(Scene.load(advice[1])) == 6
    assert run_here(*advice)[0] == 0


@pytest.mark.parametrize(
    "read", [psolisa.approximate, Scene.load, lambda x: psolisa.approximate("photo.png", mask=x)]
)
def test_a_folder_is_called_a_folder(read, tmp_path):
    with pytest.raises(PsolisaError, match="Is a directory"):
        read(tmp_path)


@pytest.mark.parametrize("length", [200, 250, 255, 256, 300])
@pytest.mark.parametrize("form", ["{}.svg", "{}/", "a/{}/b.svg"])
def test_a_long_name_works_or_is_refused_before_the_search(run_here, length, form):
    name = form.format("x" * (length - 4 * form.endswith("}.svg")))
    code, _, said = run_here("photo.png", *QUICK, "-o", name)
    assert (code, "too long" in said, "dB" in said) in [(0, False, True), (1, True, False)]
    assert code == (length > 255) or WINDOWS  # which may also limit the whole path


@pytest.mark.parametrize("command", ["approximate", "render", "animate", "video", "batch"])
@pytest.mark.parametrize("name", ["x" * 300 + ".png", "con.png", "a?*.png"])
def test_an_input_that_cannot_exist_is_named(run_here, command, name):
    code, _, said = run_here(command, name, "-o", "out/")
    assert code in (1, 2)
    assert name in said


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("con.png", "con for a device"),
        ("C:/art/NUL .a.svg", "NUL for a device"),
        ("com1/a.png", "com1 for a device"),
        ("art/12:30.png", "no ':'"),
        ("why?.svg", "no '?'"),
    ],
)
def test_names_that_windows_cannot_have(run_here, name, why):
    assert why in name_refusal(PureWindowsPath(name))
    if WINDOWS:
        assert why in run_here("photo.png", "-o", name)[2]


@pytest.mark.parametrize("name", ["icon.png", "con-1.png", "com10.svg", r"\\?\C:\a", "//pc/art/a"])
def test_names_that_it_can(name):
    assert name_refusal(PureWindowsPath(name)) is None


def test_advice_on_windows_suits_cmd_and_powershell(monkeypatch):
    monkeypatch.setattr(shell.sys, "platform", "win32")
    line = shell.command_line(r"C:\Program Files\python.exe", "a>=1", "x y", "$(calc).png")
    assert line == r'C:\Program" "Files\python.exe "a>=1" "x y" "`$(calc).png"'


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize("words", [["--help"], ["doctor"], ["猫.png", *QUICK, "--json"]], ids=str)
def test_output_in_a_legacy_code_page(photo, encoding, words):
    photo.rename("猫.png")
    command, legacy = [sys.executable, "-m", "psolisa", *words], {"PYTHONIOENCODING": encoding}
    assert subprocess.run(command, env=os.environ | legacy, capture_output=True, check=True).stdout


def wait_for_a_snapshot(process):
    while not any(SNAPSHOTS.glob("*.json")):
        assert process.poll() is None
        time.sleep(0.01)


@pytest.mark.parametrize(
    "stop",
    [
        press_ctrl_c,
        pytest.param(subprocess.Popen.terminate, marks=windows_lacks("a kill that can be caught")),
    ],
)
def test_a_stopped_search_is_saved(stop):
    command = [sys.executable, "-m", "psolisa", *ENDLESS]
    with subprocess.Popen(command, stderr=subprocess.PIPE, **AS_A_JOB) as process:
        wait_for_a_snapshot(process)
        stop(process)
        assert b"work so far is saved" in process.stderr.read()
    assert process.returncode == 130
    assert len(Scene.load("a.json")) > 0


@windows_lacks("openpty")
def test_closing_the_terminal_saves_the_search():
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "psolisa", *ENDLESS]
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        wait_for_a_snapshot(process)
        os.close(screen)
        process.send_signal(signal.SIGHUP)
    assert process.returncode == 130
    assert len(Scene.load("a.json")) > 0


@on_windows
def test_closing_the_console_saves_the_search():
    script = f"""
import ctypes, os, pathlib, threading, time
from psolisa.cli import main

def close():  # as Windows does: it calls the handlers on a new thread, and then ends the process
    while not any(pathlib.Path({str(SNAPSHOTS)!r}).glob("*.json")):
        time.sleep(0.01)
    ctypes.windll.kernelbase.CtrlRoutine(2)
    os._exit(9)

threading.Thread(target=close, daemon=True).start()
main()
"""
    subprocess.run([sys.executable, "-c", script, *ENDLESS], timeout=60, **AS_A_JOB)
    assert len(Scene.load("a.json")) > 0
