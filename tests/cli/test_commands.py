import _thread
import contextlib
import json
import os
import re
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from systems import windows_lacks

import psolisa
from psolisa.cli import terminal
from psolisa.cli.doctor import _findings
from psolisa.export.write_log import WriteLog
from psolisa.export.writing import write_stills
from psolisa.scene import formats

QUICK = "-n", 12, "--effort", "fast"


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_the_main_job(psolisa_command, photo, tmp_path):
    run = psolisa_command(
        "approximate", "photo.png", "--triangles", 30, "--alpha-limit", 0.1, "--json"
    )
    summary, expected = json.loads(run.stdout), psolisa.approximate(photo, 30, alpha_limit=0.1)
    assert files_in(tmp_path / "output") == ["photo.json", "photo.png", "photo.svg"]
    assert (tmp_path / "output/photo.svg").read_text() == expected.scene.to_svg()
    assert (summary["triangles"], summary["psnr"], summary["seed"]) == (30, expected.psnr, 0)
    assert {"iterations", "evaluations", "seconds", "backend", "outputs"} < summary.keys()
    assert run.stderr.splitlines()[-2].startswith("30 triangles")
    assert "\x1b" not in run.stderr


def test_it_works_in_a_pipe(psolisa_command, photo, tmp_path):
    run = psolisa_command("approximate", "-", "-o", "-", "-q", *QUICK, input=photo.read_bytes())
    assert run.stdout.count(b"<polygon") == 12
    assert (run.stderr, files_in(tmp_path)) == ("", ["photo.png"])


def test_render_repeats_the_run_or_resizes_it(psolisa_command, photo, tmp_path):
    psolisa_command(
        "approximate", photo, *QUICK, "--output-size", 300, "-o", "a.svg", "-o", "a.json"
    )
    assert (
        psolisa_command("render", "a.json", "-o", "-").stdout == (tmp_path / "a.svg").read_bytes()
    )
    psolisa_command("render", "a.json", "-o", "new/a.png", "--output-size", 48)
    with Image.open(tmp_path / "new/a.png") as image:
        assert image.size == (48, 32)


def test_names_stay_names_and_metadata_stays_behind(psolisa_command, photo, tmp_path):
    name, exif = "[bold]100% 猫 {0}", Image.Exif()
    exif[0x010E] = "a secret place"
    with Image.open(photo) as image:
        image.save(tmp_path / f"{name}.jpg", exif=exif, comment="a secret place")
    assert f"{name}.svg" in psolisa_command("approximate", f"{name}.jpg", *QUICK).stderr
    for extension in ("svg", "png", "json"):
        assert b"secret" not in (tmp_path / "output" / f"{name}.{extension}").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["missing.png"], 1, "missing.png"),
        (["notes.txt"], 1, "notes.txt"),
        (["photo.png", "--mask", "notes.txt"], 1, "notes.txt"),
        (["photo.png", "--resume", "photo.png"], 1, "not JSON"),
        (["photo.png", "-n", "many"], 2, "--triangles"),
        (["photo.png", "--alpha-limit", "2"], 2, "alpha-limit"),
        (["photo.png", "-o", "a.bmp"], 2, "end it in .svg"),
        (["photo.png", "-o", "notes.txt/a.svg"], 1, "not a folder"),
        (["photo.png", "-o", "./photo.png"], 2, "overwrite an input"),
        (["photo.png", "-o", "link.png"], 2, "overwrite an input"),
        (["photo.png", "-o", "-", "--json"], 2, "standard output"),
    ],
    ids=str,
)
def test_bad_input_is_refused_before_an_endless_search(
    psolisa_command, photo, tmp_path, arguments, code, cause
):
    (tmp_path / "notes.txt").write_text("not a picture")
    (tmp_path / "link.png").hardlink_to(photo)
    before = photo.read_bytes()
    run = psolisa_command("approximate", *arguments, "--iterations", 10**12, code=code)
    assert cause in run.stderr
    assert photo.read_bytes() == before
    assert files_in(tmp_path) == ["link.png", "notes.txt", "photo.png"]


def test_a_picture_redirected_to_standard_input_is_not_overwritten(psolisa_command, photo):
    with photo.open("rb") as file:
        run = psolisa_command("approximate", "-", "-o", photo, stdin=file, code=2)
    assert "overwrite an input" in run.stderr


@windows_lacks("openpty")
def test_a_terminal_gets_a_progress_bar(photo, tmp_path):
    screen, pty = os.openpty()
    command = [sys.executable, "-m", "psolisa", "approximate", photo, "-n", "40"]
    env = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, cwd=tmp_path, stderr=pty, env=env):
        os.close(pty)
        shown = b""
        while b"Wrote" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert re.search(rb"40 triangles, [\d.]+ dB .*left", shown)


@pytest.mark.parametrize(("wait", "shown"), [(0, True), (60, False)])
def test_a_still_gets_a_bar_only_if_it_is_slow(monkeypatch, capsys, wait, shown):
    monkeypatch.setattr(terminal, "_SLOW_SECONDS", wait)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    before = set(threading.enumerate())
    with terminal.watcher(quiet=False).working(".png file") as on_progress:
        for timer in set(threading.enumerate()) - before:
            if shown and isinstance(timer, threading.Timer):
                timer.join()
        on_progress(0.5)
    assert (".png file" in capsys.readouterr().err) == shown


def test_a_webp_that_needs_much_memory_says_so_first(tmp_path, monkeypatch):
    scene, said = psolisa.Scene(9, 9, "#000000", np.empty((0, 10)), {"output_size": 11_766}), []
    monkeypatch.setattr(formats, "write", lambda scene, path, *_: said.append(path.name))
    watcher = terminal.watcher(quiet=True)._replace(say=said.append)
    write_stills(WriteLog(), scene, [tmp_path / "a.png", tmp_path / "a.webp"], watcher)
    first, warning, last = said
    assert (first, "a.webp needs about 3.6 GB" in warning, last) == ("a.png", True, "a.webp")


def test_a_batch_of_such_webps_says_so_first(tmp_path, psolisa_command):
    words = "batch", tmp_path, "--output-dir", tmp_path / "out", "--format", "webp"
    for size, warns in (("A0", True), ("A4", False)):
        run = psolisa_command(*words, "--output-size", size, code=1)  # it finds no pictures
        assert ("each .webp file needs about" in run.stderr) == warns


def test_ctrl_c_does_not_wait_for_a_webps_encoder(tmp_path, monkeypatch):
    released, ended = threading.Event(), threading.Event()

    def slow(*arguments, **options):
        with contextlib.suppress(KeyboardInterrupt):  # it is as deaf as the library
            _thread.interrupt_main()
            released.wait(20)
        ended.set()

    monkeypatch.setattr(Image.Image, "save", slow)
    with pytest.raises(KeyboardInterrupt):
        psolisa.Scene(9, 9, "#000000", np.empty((0, 10))).save(tmp_path / "a.webp")
    assert not ended.is_set()
    released.set()
    assert not list(tmp_path.iterdir())


def test_doctor_and_version(psolisa_command):
    assert b"cpu back end   usable" in psolisa_command("doctor").stdout
    assert psolisa_command("--version").stdout.decode().split() == ["psolisa", psolisa.__version__]


def test_importing_loads_nothing_heavy():
    script = (
        "import sys, psolisa.cli; print(*{'numpy', 'PIL', 'pycuda', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


def test_doctor_reports_every_extra_that_is_for_users(psolisa_command):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    said = psolisa_command("doctor").stdout.decode()
    found = dict(re.findall(r"^([\w-]+) extra +(.*)", said, re.MULTILINE))
    assert found.keys() == project["optional-dependencies"].keys() - {"bench", "dev"}
    assert re.search(r"starlette \d.*uvicorn \d", found["studio"])


def test_doctor_copes_with_a_checkout_that_pip_has_not_heard_of(monkeypatch):
    monkeypatch.setattr("importlib.metadata.requires", lambda name: [])
    assert "--editable" in dict(_findings(benchmark=False))["plot extra"]
